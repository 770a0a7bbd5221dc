import type { RequestConfig } from '../types/config';
import { requestTooLarge, suggest } from '../errors/failures';
import { RezoError } from '../errors/rezo-error';
import { filterBody, type RequestBody, WholeBody } from '../body/body';
import { AxiosHeaders } from '../headers/merge';
import type { Transport } from './transport';

/** Milliseconds for which the last chunk waits to be known as the last. A source need never end. */
const END_PATIENCE = 100;

async function bringsMore(next: Promise<IteratorResult<Uint8Array>>): Promise<boolean> {
  let timer: ReturnType<typeof setTimeout> | undefined;
  const patience = new Promise<void>((resolve) => (timer = setTimeout(resolve, END_PATIENCE)));
  const step = await Promise.race([next, patience]).finally(() => clearTimeout(timer));
  return step?.value?.byteLength > 0;
}

/** Too few bytes would leave the server waiting, and it would read any extra ones as another request. */
function holdToLength(body: RequestBody, config: RequestConfig, { webTypes }: Transport): RequestBody {
  const given = AxiosHeaders.from(config.headers).getContentLength();
  // A form measures itself, and can be wrong.
  const declared = given === undefined ? (body.length ?? NaN) : parseInt(String(given), 10);
  if (!(declared >= 0) || (body.whole && body.length === declared)) return body;
  const mismatch = (size: number): Error => {
    const message = `Request body is ${size > declared ? 'longer' : 'shorter'} than its Content-Length of ${declared}`;
    return suggest(
      new RezoError(message, 'ERR_BAD_REQUEST', config),
      'Leave the header out, or count bytes.',
    );
  };
  if (body.whole) {
    // fetch and xhr ignore the header, and measure a whole body themselves.
    if (webTypes) return body;
    // Programs say "no body" this way, while they pass `{}` to fill the argument.
    if (declared === 0) return new WholeBody(new Uint8Array());
    throw mismatch(body.length!);
  }
  return filterBody(body, async function* (chunks): AsyncIterable<Uint8Array> {
    const source = chunks[Symbol.asyncIterator]();
    let size = 0;
    let ahead: Promise<IteratorResult<Uint8Array>> | undefined;
    for (let step; !(step = await (ahead ?? source.next())).done;) {
      if ((size += step.value.byteLength) > declared) break;
      // With its last declared byte, the server would take the request for whole.
      ahead = size === declared ? source.next() : undefined;
      if (ahead && (await bringsMore(ahead))) throw mismatch(Infinity);
      yield step.value;
    }
    if (size !== declared) throw mismatch(size);
  });
}

/** Holds a body to its Content-Length, and to `maxBodyLength`. */
export function limitSize(source: RequestBody, config: RequestConfig, transport: Transport): RequestBody {
  const body = holdToLength(source, config, transport);
  const limit = Number(config.maxBodyLength ?? -1);
  if (!(limit >= 0 && limit < Infinity)) return body;
  if (body.length !== undefined) {
    if (body.length > limit) throw requestTooLarge(config);
    return body;
  }
  return filterBody(body, async function* (chunks): AsyncIterable<Uint8Array> {
    let size = 0;
    for await (const chunk of chunks) {
      if ((size += chunk.byteLength) > limit) throw requestTooLarge(config);
      yield chunk;
    }
  });
}
