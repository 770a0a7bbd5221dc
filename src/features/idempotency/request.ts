import { fullUrl, isInMemoryForm, type RequestConfig, toBytes } from '../../core/index';
import { isArrayBuffer, isNodeStream, isObject, isWebForm } from '../../runtime/kinds';

/** The values that tell one request from another. */
export type RequestParts = unknown[];

function partsOfBody(data: unknown): RequestParts {
  if (!isObject(data)) return [data];
  if (ArrayBuffer.isView(data) || isArrayBuffer(data)) return [toBytes(data)];
  if (isWebForm(data)) return [...data].flat();
  if (isInMemoryForm(data)) {
    const form = data as unknown as { _streams: unknown[]; getBoundary(): string };
    // Each form has a random boundary, which is no part of its content.
    return form._streams
      .filter((part) => typeof part !== 'function')
      .map((part) => (typeof part === 'string' ? part.replace(form.getBoundary(), '') : part));
  }
  // A file must be opened again to be sent again.
  const { path, start, end } = data as Record<string, unknown>;
  return isNodeStream(data) && path ? [path, start, end] : [data];
}

export function partsOf(config: RequestConfig): RequestParts {
  let url = '';
  try {
    url = fullUrl(config);
  } catch {
    // The adapter reports a URL that cannot be built.
  }
  return [config.method, url, ...partsOfBody(config.data)];
}

function isSamePart(one: unknown, other: unknown): boolean {
  if (one === other) return true;
  if (!ArrayBuffer.isView(one) || !ArrayBuffer.isView(other)) return false;
  const [bytes, otherBytes] = [toBytes(one), toBytes(other)];
  return bytes.length === otherBytes.length && bytes.every((byte, index) => byte === otherBytes[index]);
}

export function isSameRequest(one: RequestParts, other: RequestParts): boolean {
  return one.length === other.length && one.every((part, index) => isSamePart(part, other[index]));
}
