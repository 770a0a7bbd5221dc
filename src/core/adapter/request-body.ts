import type { RequestConfig } from '../types/config';
import { badOption, notReplayable } from '../errors/failures';
import { RezoError } from '../errors/rezo-error';
import { isStream, type RequestBody, StreamBody, toBytes, WholeBody } from '../body/body';
import { AxiosHeaders } from '../headers/merge';
import { isArrayBuffer, isBlob, isWebForm } from '../../runtime/kinds';
import { encodeStandardForm, encodeUtf8, labelBlob } from '../body/encode';
import type { Transport } from './transport';
import { limitSize } from './body-size';
import type { Exchange } from './attempt';

/** What the `form-data` package and its lookalikes add to a stream. */
interface FormStream {
  getHeaders(): Record<string, string>;
  getLength?(callback: (error: unknown, length: number) => void): void;
}

function encodeText(text: string, config: RequestConfig): Uint8Array {
  const { encoding } = config;
  if (!encoding || /^utf-?8$/i.test(encoding)) return encodeUtf8(text);
  const units = Uint16Array.from({ length: text.length }, (_, index) => text.charCodeAt(index));
  if (/^(utf-?16le|ucs-?2)$/i.test(encoding)) return toBytes(units);
  const highest = /^(latin-?1|binary|iso-8859-1)$/i.test(encoding) ? 0xff : 0x7f;
  if (units.every((unit) => unit <= highest)) return Uint8Array.from(units);
  throw badOption(
    'encoding',
    'utf-8, utf-16le or latin1, and able to hold the request body',
    encoding,
    config,
  );
}

function openStream(data: object, exchange: Exchange): StreamBody {
  const body = StreamBody.of(data);
  if (!body.replayable) throw notReplayable('for this request', exchange.config);
  exchange.releaseBody = body.hold();
  return body;
}

async function openFormStream(
  form: FormStream,
  exchange: Exchange,
  headers: AxiosHeaders,
): Promise<RequestBody> {
  const body = openStream(form, exchange);
  const contentOnly = exchange.config.formDataHeaderPolicy === 'content-only';
  for (const [name, value] of Object.entries(form.getHeaders())) {
    if (!contentOnly || /^content-(type|length)$/i.test(name)) headers.set(name, value);
  }
  // A form that holds a stream of unknown length is sent in chunks.
  body.length ??= await new Promise((resolve) => {
    if (!form.getLength || headers.hasContentLength()) return resolve(undefined);
    form.getLength((error, length) =>
      resolve(!error && length >= 0 && Number.isFinite(length) ? length : undefined),
    );
  });
  return body;
}

function toBody(data: unknown, exchange: Exchange): RequestBody | Promise<RequestBody> {
  const { config } = exchange;
  if (typeof data === 'string') return new WholeBody(encodeText(data, config));
  if (ArrayBuffer.isView(data) || isArrayBuffer(data)) return new WholeBody(toBytes(data));
  const headers = (config.headers = AxiosHeaders.from(config.headers) as RequestConfig['headers']);
  if (isWebForm(data)) return encodeStandardForm(data, headers);
  if (isBlob(data)) {
    if (data.size) labelBlob(data, headers);
    return new WholeBody(data);
  }
  if (isStream(data)) {
    const isForm = typeof (data as FormStream).getHeaders === 'function' && 'append' in data;
    return isForm
      ? openFormStream(data as unknown as FormStream, exchange, headers)
      : openStream(data, exchange);
  }
  const message = 'Data after transformation must be a string, an ArrayBuffer, a Buffer, or a Stream';
  throw new RezoError(message, 'ERR_BAD_REQUEST', config);
}

/** The body source for `config.data`. Only a form that must first measure its files gives a promise. */
export function prepareBody(
  exchange: Exchange,
  transport: Transport,
): RequestBody | Promise<RequestBody> | undefined {
  const { config } = exchange;
  if (!config.data) return undefined;
  const body = toBody(config.data, exchange);
  return body instanceof Promise
    ? body.then((ready) => limitSize(ready, config, transport))
    : limitSize(body, config, transport);
}
