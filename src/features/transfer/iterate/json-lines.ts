import { checkOption, type Client, COUNT, onCancel, signalOf, throwIfCancelled } from '../../../core/index';
import { inBulk, openBody } from '../call/open-body';
import { StreamedCall } from '../call/streamed-call';
import { Batch } from './batch';
import { jsonReader, sentConfig } from './json-reader';
import { legacyDecoder, withoutUtf16 } from './line-charset';
import { DEFAULT_SIZE_LIMIT, LineSplitter, tooLarge } from './line-splitter';
import type { JsonLinesConfig } from './types';

const ACCEPT = 'application/x-ndjson, application/jsonl, */*';

export async function* jsonLines<Line>(
  client: Client,
  { maxLineSize, ...request }: JsonLinesConfig,
): AsyncGenerator<Line | Batch<Line>, void> {
  checkOption('maxLineSize', maxLineSize, COUNT);
  const limit = maxLineSize ?? DEFAULT_SIZE_LIMIT;
  const call = new StreamedCall(client, request, { accept: ACCEPT });
  const response = await call.open(request, { isText: true });
  const signal = signalOf(call.asked);
  const config = sentConfig(client, response, request);
  let number = 1;
  const { parse, validate } = jsonReader(config, response, signal, () => `Line ${number}`);
  const lines = new LineSplitter({
    endsAtCr: false,
    decode: legacyDecoder(response),
    limit,
    tooLarge: () => tooLarge(`Line ${number}`, 'maxLineSize', limit, response),
  });
  let hasLine = false;
  function nextValue(): IteratorResult<Line, void> | undefined {
    for (;;) {
      if (hasLine) number += 1;
      if (!(hasLine = lines.advance())) return undefined;
      const line = lines.text.slice(lines.start, lines.end);
      if (line.trim()) return { value: parse(line) as Line, done: false };
    }
  }

  const batch = new Batch(nextValue);
  const body = openBody(response.data);
  const unwatch = onCancel(signal, (error) => batch.fail(error));
  try {
    throwIfCancelled(signal);
    for await (const chunk of withoutUtf16(inBulk(body), response)) {
      lines.add(chunk);
      if (config.schema) for (let step; (step = batch.take());) yield (await validate(step.value)) as Line;
      else yield batch;
      batch.throwIfFailed();
    }
    const last = lines.rest();
    if (!last.trim()) return;
    throwIfCancelled(signal);
    yield (config.schema ? await validate(parse(last)) : parse(last)) as Line;
  } finally {
    unwatch?.();
    body.close();
  }
}
