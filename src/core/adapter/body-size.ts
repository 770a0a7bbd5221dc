import { hasSockets } from '../../runtime/host/sockets';
import { ASYNC_ITERATOR, type ChunkResult, iteratorOf } from '../../runtime/streams/chunks';
import { within } from '../../runtime/timers';
import { filterBody, type RequestBody, WholeBody } from '../body/body';
import { piecesOf } from '../body/pieced-body';
import { requestTooLarge } from '../errors/failures';
import { withReason } from '../errors/reasons';
import { RezoError } from '../errors/rezo-error';
import { AxiosHeaders } from '../headers/axios-headers';
import type { RequestConfig } from '../types/config';
import type { Transport } from './transport';

const PLACEHOLDERS: unknown[] = ['{}', '[]', 'null', '""'];

/** Milliseconds to wait for proof that the last declared byte is the end. Some sources never signal their end. */
const END_WAIT = 100;

const sizeOf = (result?: ChunkResult): number => (result && !result.done ? result.value.byteLength : 0);

/** The same body, with `check` called on its size so far before each chunk is passed on, and at its end. */
function watchSize(
  body: RequestBody,
  check: (size: number, isEnd: boolean) => void,
  lastByte?: number,
): RequestBody {
  return filterBody(body, (chunks) => {
    const source = iteratorOf(chunks);
    let size = 0;
    let ahead: Promise<ChunkResult> | undefined;
    const next = async (): Promise<ChunkResult> => {
      const result = await (ahead ?? source.next());
      check((size += sizeOf(result)), Boolean(result.done));
      // Once the server has the last declared byte, it accepts the request. So check first that no more follows.
      ahead = !result.done && size === lastByte ? source.next() : undefined;
      if (ahead) check(size + sizeOf(await within(END_WAIT, ahead)), false);
      return result;
    };
    return { [ASYNC_ITERATOR]: () => ({ next }) };
  });
}

/** Too few bytes would leave the server waiting, and it would read any extra ones as another request. */
function enforceLength(body: RequestBody, config: RequestConfig, { webTypes }: Transport): RequestBody {
  const given = AxiosHeaders.from(config.headers).getContentLength();
  // A form measures itself, and can be wrong.
  const declared = given === undefined ? (body.length ?? NaN) : parseInt(String(given), 10);
  // Reading `whole` would join the pieces.
  const isWhole = (hasSockets && piecesOf(body)) || body.whole;
  if (!(declared >= 0) || (isWhole && body.length === declared)) return body;
  const mismatch = (size: number): Error => {
    const message = `Request body is ${size > declared ? 'longer' : 'shorter'} than its Content-Length of ${declared}`;
    return withReason(new RezoError(message, 'ERR_BAD_REQUEST', config), 'wrongLength');
  };
  if (body.whole) {
    // fetch and xhr ignore the header, and measure a whole body themselves.
    if (webTypes) return body;
    // Programs pass `{}` as a placeholder body with `Content-Length: 0`, and mean no body.
    if (declared === 0 && PLACEHOLDERS.includes(config.data)) return new WholeBody(new Uint8Array());
    throw mismatch(body.length!);
  }
  const check = (size: number, isEnd: boolean): void => {
    if (size > declared || (isEnd && size < declared)) throw mismatch(size);
  };
  return watchSize(body, check, declared);
}

/** Enforces Content-Length and `maxBodyLength`. */
export function limitSize(source: RequestBody, config: RequestConfig, transport: Transport): RequestBody {
  const body = enforceLength(source, config, transport);
  const limit = Number(config.maxBodyLength ?? -1);
  if (!(limit >= 0 && limit < Infinity)) return body;
  const check = (size: number): void => {
    if (size > limit) throw requestTooLarge(config);
  };
  if (body.length === undefined) return watchSize(body, check);
  check(body.length);
  return body;
}
