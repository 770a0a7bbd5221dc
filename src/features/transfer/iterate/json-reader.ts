import {
  causedBy,
  type Client,
  contextOf,
  isAxiosError,
  jsonOf,
  type RequestConfig,
  resolveConfig,
  RezoError,
  type RezoRequestConfig,
  type RezoResponse,
  type Signal,
  suggest,
  unlessCancelled,
} from '../../../core/index';
import { applySchema } from '../../schema/index';

interface JsonReader {
  parse(text: string): unknown;
  /** The output of the config's `schema`. */
  validate(value: unknown): Promise<unknown>;
}

/** The config as it was sent. A response that a program has made may have another config, or none. */
export function sentConfig(
  client: Client,
  { config }: RezoResponse,
  request: RezoRequestConfig,
): RequestConfig {
  return config && contextOf(config)?.session ? config : resolveConfig(client, config ?? request);
}

/** Reads the JSON of each line or event of a stream. `place` names the current one for errors, as in "Line 3". */
export function jsonReader(
  config: RequestConfig,
  response: RezoResponse,
  signal: Signal,
  place: () => string,
): JsonReader {
  const [json, reviver] = [jsonOf(config), config.parseReviver];
  return {
    parse(text) {
      try {
        return json.parse(text, reviver);
      } catch (cause) {
        if ((cause as Error)?.name !== 'SyntaxError') throw cause;
        response.data = text;
        const message = `${place()} is not valid JSON: ${(cause as Error).message}`;
        const error = new RezoError(message, 'ERR_BAD_RESPONSE', config, response.request, response);
        throw suggest(causedBy(error, cause), 'See error.response.data for what arrived.');
      }
    },
    async validate(value) {
      try {
        return await unlessCancelled(signal, applySchema(config.schema!, value, response));
      } catch (error) {
        if (isAxiosError(error) && error.code === 'ERR_SCHEMA_MISMATCH') {
          response.data = value;
          error.message = error.message.replace('Response', place());
        }
        throw error;
      }
    },
  };
}
