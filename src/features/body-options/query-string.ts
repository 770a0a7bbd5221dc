import {
  appendFields,
  customEncoder,
  cycleError,
  type ParamsSerializer,
  type ParamsSerializerOptions,
  readOption,
  RezoError,
} from '../../core/index';
import {
  isBlob,
  isIterable,
  isNodeStream,
  isObject,
  isUrlSearchParams,
  isWebStream,
} from '../../runtime/kinds';
import { stringify } from '../../runtime/qs/qs';

const ARRAY_FORMATS: unknown[] = ['brackets', 'comma', 'indices', 'repeat'];

function badValue(message: string): Error {
  return new RezoError(message, RezoError.ERR_BAD_OPTION_VALUE);
}

/** qs has no limit on nesting, and silently drops files. */
function checkFields(option: string, source: unknown, maxDepth?: number, onCycle?: () => Error): void {
  function visitor(value: unknown, key: string | number): boolean {
    if (isBlob(value) || isNodeStream(value) || isWebStream(value)) {
      throw badValue(`${option} cannot hold a file or stream (at "${key}"); send it with formData`);
    }
    // qs looks into instances of classes too.
    return isObject(value) && !ArrayBuffer.isView(value);
  }
  appendFields(source, new URLSearchParams(), { maxDepth, visitor }, onCycle);
}

/** The query string for `paramsSerializer: { arrayFormat }`. */
function encodeQuery(params: unknown, options: ParamsSerializerOptions): string {
  const { arrayFormat } = options;
  if (!ARRAY_FORMATS.includes(arrayFormat)) {
    throw badValue(`paramsSerializer.arrayFormat must be one of ${ARRAY_FORMATS.join(', ')}`);
  }
  checkFields('params', params, readOption(options, 'maxDepth'), cycleError);
  const allowDots = Boolean(readOption(options, 'dots'));
  return stringify(params, { arrayFormat, allowDots, encoder: customEncoder(options) });
}

/** A serializer that has qs write the query, if `serializer` asks for an `arrayFormat`. */
export function withArrayFormat(
  serializer: ParamsSerializer | null | undefined,
): ParamsSerializer | undefined {
  if (!isObject(serializer) || readOption(serializer, 'arrayFormat') === undefined) return undefined;
  if (readOption(serializer, 'serialize')) return undefined;
  return (params) => (isUrlSearchParams(params) ? String(params) : encodeQuery(params, serializer));
}

/** The body for the `form` option. A string is taken as already encoded. */
export function encodeForm(value: unknown, maxDepth?: number): string {
  if (typeof value === 'string' || isUrlSearchParams(value)) return value.toString();
  if (!isObject(value)) throw badValue('form must be an object, a string or URLSearchParams');
  // qs sees no fields in a Map or FormData, and numbered ones in a list of pairs.
  const groups = isIterable(value) ? Array.from(value, toGroup) : [value];
  for (const group of groups) checkFields('form', group, maxDepth);
  return groups
    .map((group) => stringify(group))
    .filter(Boolean)
    .join('&');
}

function toGroup(pair: unknown): object {
  if (!Array.isArray(pair)) throw badValue('form must hold [name, value] pairs when it is a list');
  return { [pair[0]]: pair[1] };
}
