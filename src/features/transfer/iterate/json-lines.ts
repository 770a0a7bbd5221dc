import { signalOf, throwIfCancelled, unlessCancelled } from '../../../core/call/cancellation';
import { jsonOf } from '../../../core/config/transforms';
import { suggest } from '../../../core/errors/failures';
import { causedBy, isAxiosError, RezoError } from '../../../core/errors/rezo-error';
import type { Client } from '../../../core/feature/feature';
import { resolveConfig } from '../../../core/feature/session';
import type { RequestConfig } from '../../../core/types/config';
import type { RezoResponse } from '../../../core/types/response';
import { applySchema } from '../../schema/index';
import { asStreaming, checkCount, followSignal, openBody, requestStream } from '../call/open-body';
import { DEFAULT_SIZE_LIMIT, LineSplitter, tooLarge } from './line-splitter';
import type { JsonLinesConfig } from './types';

const ACCEPT = 'application/x-ndjson, application/jsonl, */*';

function parseLine(line: string, number: number, config: RequestConfig, response: RezoResponse): unknown {
  try {
    return jsonOf(config).parse(line, config.parseReviver);
  } catch (cause) {
    if ((cause as Error)?.name !== 'SyntaxError') throw cause;
    response.data = line;
    const message = `Line ${number} is not valid JSON: ${(cause as Error).message}`;
    const error = new RezoError(message, 'ERR_BAD_RESPONSE', config, response.request, response);
    throw suggest(causedBy(error, cause), 'See error.response.data for the line.');
  }
}

async function readLine(
  line: string,
  number: number,
  config: RequestConfig,
  response: RezoResponse,
): Promise<unknown> {
  throwIfCancelled(signalOf(config));
  const value = parseLine(line, number, config, response);
  if (!config.schema) return value;
  try {
    return await unlessCancelled(signalOf(config), applySchema(config.schema, value, response));
  } catch (error) {
    if (isAxiosError(error) && error.code === 'ERR_SCHEMA_MISMATCH') {
      response.data = value;
      error.message = error.message.replace('Response', `Line ${number}`);
    }
    throw error;
  }
}

export async function* jsonLines<Line>(
  client: Client,
  { maxLineSize: limit = DEFAULT_SIZE_LIMIT, ...given }: JsonLinesConfig,
  controller: AbortController,
): AsyncGenerator<Line, void> {
  checkCount('maxLineSize', limit);
  const request = asStreaming(client, { ...given, signal: controller.signal }, ACCEPT);
  const unfollow = followSignal(client, given, controller);
  try {
    const response = await requestStream(client, request);
    const config = resolveConfig(client, response.config ?? request);
    let number = 1;
    const lines = new LineSplitter({
      endsAtCr: false,
      limit,
      tooLarge: () => tooLarge(`Line ${number}`, 'maxLineSize', limit, response),
    });
    const body = openBody(response.data);
    try {
      for await (const chunk of body) {
        for (const line of lines.split(chunk)) {
          if (line.trim()) yield (await readLine(line, number, config, response)) as Line;
          number += 1;
        }
      }
      const last = lines.takeLine();
      if (last.trim()) yield (await readLine(last, number, config, response)) as Line;
    } finally {
      body.close();
    }
  } finally {
    unfollow();
  }
}
