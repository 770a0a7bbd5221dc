import { boundaryOf, callStateOf, contextOf, headerOf, type HopRequest } from '../../../core/index';
import { createHash } from '../../../runtime/hash/hash';
import { decodeNamed } from '../../../runtime/text/decode';
import { digest } from './format';

/** A larger body is an upload, and is not read into memory to be hashed. */
const LARGEST_BODY: number = 16 * 1024 ** 2;

/** What tells one POST from another. */
export interface BodyKey {
  parts: unknown[];
  /** The headers that `parts` stands for. Their own values may differ between equal requests. */
  headers: string[];
}

/** A key that the program set names an operation of its own. One that `idempotency()` made up says nothing. */
function idempotencyOf({ config, headers }: HopRequest): [names: string[], values: unknown[]] {
  const own = contextOf(config)!.idempotencyHeader?.toLowerCase();
  const issued = callStateOf<{ keys: { value: string }[] }>(config, 'idempotency').keys;
  const names = Object.keys(headers)
    .map((name) => name.toLowerCase())
    .filter((name) => name === own || /idempotency-?(key|token)$/.test(name));
  const values = names.sort().map((name) => headerOf(headers, name));
  return [names, values.filter((value) => !issued?.some((key) => key.value === value))];
}

/** Gives nothing for a body that the cache cannot know: a stream, a very large one, or one that cannot be read. */
export async function bodyKeyOf(request: HopRequest): Promise<BodyKey | undefined> {
  const { body } = request;
  if (body && !(body.length! <= LARGEST_BODY)) return undefined;
  let bytes = body ? (body.whole ?? body.metered?.whole) : new Uint8Array();
  if (!bytes) return undefined;
  let type = headerOf(request.headers, 'content-type') ?? '';
  if (!ArrayBuffer.isView(bytes)) {
    try {
      const encoded = new Response(bytes);
      // A browser names the boundary of a form only when it encodes it.
      type ||= encoded.headers.get('content-type') ?? '';
      bytes = new Uint8Array(await encoded.arrayBuffer());
    } catch {
      return undefined;
    }
  }
  // Each form has a random boundary, so only what lies between the boundaries counts.
  const boundary = boundaryOf(type);
  const content = boundary ? JSON.stringify(decodeNamed(bytes, 'latin1')!.split(`--${boundary}`)) : bytes;
  // Where the runtime has no hash, the content stands for itself.
  const hash = createHash('sha256') ? await digest(content) : String(content);
  const [names, keys] = idempotencyOf(request);
  const parts = [boundary ? type.split(boundary) : type, hash, keys];
  return { parts, headers: ['content-type', 'content-length', ...names] };
}
