import { hasSockets } from '../../runtime/host/sockets';
import { isPending } from '../../runtime/awaitable';
import { isArrayBuffer, isBlob, isWebForm } from '../../runtime/kinds';
import { iteratorOf, nextChunk } from '../../runtime/streams/chunks';
import { encodeUtf8 } from '../../runtime/text/decode';
import { isStream, type RequestBody, toBytes, WholeBody } from '../body/body';
import { encodeStandardForm, labelBlob } from '../body/encode';
import { PiecedBody } from '../body/pieced-body';
import { StreamBody } from '../body/stream-body';
import { settingsOf } from '../call/context';
import { notReplayable } from '../errors/failures';
import { RezoError } from '../errors/rezo-error';
import { AxiosHeaders } from '../headers/axios-headers';
import type { RequestConfig } from '../types/config';
import { isInMemoryForm, piecesOfForm } from '../forms/in-memory';
import type { Attempt } from './attempt';
import { limitSize } from './body-size';

/** What the `form-data` package and its lookalikes add to a stream. */
interface FormStream {
  getHeaders(): Record<string, string>;
  getLength?(callback: (error: unknown, length: number) => void): void;
}

function openStream(data: object, attempt: Attempt): StreamBody {
  const body = StreamBody.of(data);
  if (!body.canResend) throw notReplayable('for this request', attempt.config);
  attempt.releaseBody = body.hold();
  return body;
}

async function openFormStream(
  form: FormStream,
  attempt: Attempt,
  headers: AxiosHeaders,
): Promise<RequestBody> {
  const contentOnly = attempt.config.formDataHeaderPolicy === 'content-only';
  for (const [name, value] of Object.entries(form.getHeaders())) {
    if (!contentOnly || /^content-(type|length)$/i.test(name)) headers.set(name, value);
  }
  if (isInMemoryForm(form)) return new PiecedBody(piecesOfForm(form));
  const body = openStream(form, attempt);
  // A form that holds a stream of unknown length is sent in chunks.
  body.length ??= await new Promise((resolve) => {
    if (!form.getLength || headers.hasContentLength()) return resolve(undefined);
    form.getLength((error, length) =>
      resolve(!error && length >= 0 && Number.isFinite(length) ? length : undefined),
    );
  });
  return body;
}

function toBody(data: unknown, attempt: Attempt): RequestBody | Promise<RequestBody> {
  const { config } = attempt;
  if (typeof data === 'string') return new WholeBody((settingsOf(config).encodeText ?? encodeUtf8)(data));
  if (ArrayBuffer.isView(data) || isArrayBuffer(data)) return new WholeBody(toBytes(data));
  const headers = (config.headers = AxiosHeaders.from(config.headers) as RequestConfig['headers']);
  if (isWebForm(data)) return encodeStandardForm(data, headers);
  if (isBlob(data)) {
    const body = new WholeBody(data);
    if (data.size && !settingsOf(config).keepsContentType) labelBlob(data, headers);
    // A server takes `Content-Length: 0` for a whole request, so that size is checked before anything is sent.
    const isInDoubt = hasSockets && !data.size && 'stream' in data;
    return isInDoubt ? nextChunk(iteratorOf(body.open())).then(() => body) : body;
  }
  if (isStream(data)) {
    const isForm = hasSockets && typeof (data as FormStream).getHeaders === 'function' && 'append' in data;
    return isForm
      ? openFormStream(data as unknown as FormStream, attempt, headers)
      : openStream(data, attempt);
  }
  // xhr is given `data` itself, and React Native's reads a file from `{ uri }`.
  if (attempt.transport.readsBodies) return new WholeBody(new Uint8Array());
  const message = 'Data after transformation must be a string, an ArrayBuffer, a Buffer, or a Stream';
  throw new RezoError(message, 'ERR_BAD_REQUEST', config);
}

/** The body source for `config.data`. It is a promise only if a form or a Blob must first be measured. */
export function prepareBody(attempt: Attempt): RequestBody | Promise<RequestBody> | undefined {
  const { config, transport } = attempt;
  if (!config.data) return undefined;
  const body = toBody(config.data, attempt);
  return isPending(body)
    ? body.then((ready) => limitSize(ready, config, transport))
    : limitSize(body, config, transport);
}
