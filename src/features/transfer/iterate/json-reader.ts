import {
  causedBy,
  isAxiosError,
  jsonOf,
  type RequestConfig,
  RezoError,
  type RezoResponse,
  signalOf,
  suggest,
  throwIfCancelled,
  unlessCancelled,
} from '../../../core/index';
import { applySchema } from '../../schema/index';

interface JsonReader {
  parse(text: string): unknown;
  /** The output of the config's `schema`. */
  validate(value: unknown): Promise<unknown>;
}

/** Reads the JSON of each line or event of a stream. `place` names the current one for errors, as in "Line 3". */
export function jsonReader(config: RequestConfig, response: RezoResponse, place: () => string): JsonReader {
  const signal = signalOf(config);
  return {
    parse(text) {
      throwIfCancelled(signal);
      try {
        return jsonOf(config).parse(text, config.parseReviver);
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
