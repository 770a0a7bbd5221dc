import { progressOf } from '../../core/adapter/metering';
import {
  type HopRequest,
  type HopResponse,
  hrefOf,
  type Transport,
  writtenUrls,
} from '../../core/adapter/transport';
import type { Progress } from '../../core/body/progress';
import { settingsOf } from '../../core/call/context';
import { VERSION } from '../../core/config/version';
import { notSupported, timeoutError } from '../../core/errors/failures';
import { RezoError } from '../../core/errors/rezo-error';
import type { RequestConfig } from '../../core/types/config';
import { buildURL } from '../../core/url/url';
import { isWebForm } from '../../runtime/kinds';
import { hasSockets } from '../../runtime/host/sockets';
import { chunksFrom } from '../../runtime/streams/chunks';
import { collect } from '../web/whole-upload';

export const xhrTransport: Transport = {
  connectedBy: 'the xhr adapter',
  webTypes: true,
  readsBodies: true,
  latin1UserName: true,
  isAvailable,
  send,
};

function isAvailable(): boolean {
  return typeof XMLHttpRequest !== 'undefined';
}

async function send(request: HopRequest): Promise<HopResponse> {
  const { config, body } = request;
  if (!isAvailable()) throw notSupported('XMLHttpRequest', 'by this runtime', config);

  const { data } = config;
  // Mocks and developer tools see the program's own value, and a form is the runtime's to encode.
  const whole = body?.whole ?? body?.metered?.whole;
  const isEncoded = typeof data === 'string' && settingsOf(config).encodeText;
  const payload = body && (whole ? (isEncoded ? whole : data) : await collect(body, request));

  const xhr = new XMLHttpRequest();
  request.handle.request = xhr;
  xhr.open(request.method, urlOf(request), true);
  const type = request.readAs ?? typeOf(config);
  xhr.timeout = request.readAs ? 0 : config.timeout!;
  if (config.withCredentials !== undefined) xhr.withCredentials = Boolean(config.withCredentials);
  if (type) xhr.responseType = (type === 'bytes' ? 'arraybuffer' : type) as XMLHttpRequestResponseType;
  const reply = watch(xhr, request, type);
  setHeaders(xhr, request);
  request.handle.enter('response');
  xhr.send((payload ?? null) as XMLHttpRequestBodyInit | null);
  return reply;
}

/** The URL as the program wrote it, with the params that `path` has gained. */
function urlOf(request: HopRequest): string {
  const { parsedUrl: url, path } = request;
  const written = writtenUrls.get(url);
  if (written === undefined) return hrefOf(request);
  return buildURL(written, path.slice((url.pathname + url.search).length + 1), String);
}

/** `bytes` where we decode the body. As in axios, `stream` gives text, which grows during progress events. */
function typeOf(config: RequestConfig): string {
  const type = (config.responseType || '').toLowerCase();
  if (type === 'arraybuffer' || type === 'blob' || type === 'document') return type;
  const { shapeOf, textEncoding } = settingsOf(config);
  if (type === 'formdata' || shapeOf || config.responseEncoding || textEncoding) return 'bytes';
  return type === 'json' ? '' : type;
}

function setHeaders(xhr: XMLHttpRequest, { headers, config: { data } }: HopRequest): void {
  const untyped = data === undefined || isWebForm(data);
  for (const [name, value] of Object.entries(headers)) {
    // The Node build adds these for transports that have no runtime to do it.
    if (hasSockets && (/^(content-length|accept-encoding)$/i.test(name) || value === `rezo/${VERSION}`))
      continue;
    if (untyped && /^content-type$/i.test(name)) continue;
    for (const each of [value].flat()) xhr.setRequestHeader?.(name, each);
  }
}

function readHeaders(xhr: XMLHttpRequest): HopResponse['headers'] {
  const headers: HopResponse['headers'] = Object.create(null);
  for (const [, spelling, value] of (xhr.getAllResponseHeaders?.() || '').matchAll(/^([^:\r\n]+): *(.*)/gm)) {
    const name = spelling.toLowerCase();
    const values = [headers[name] ?? [], value].flat();
    headers[name] = name === 'set-cookie' ? values : values.join(', ');
  }
  return headers;
}

function report(progress: Progress | undefined, event: ProgressEvent): void {
  if (event?.loaded >= 0)
    progress?.update(event.loaded, event.lengthComputable ? event.total : undefined, event);
}

/** Resolves when the headers arrive, with a body that waits for the end. */
function watch(xhr: XMLHttpRequest, request: HopRequest, type: string): Promise<HopResponse> {
  const { config, handle, body, parsedUrl: url } = request;
  const download = progressOf(request, 'download');
  // The progress of a stream has been reported while it was collected.
  const upload = !body || body.metered ? progressOf(request, 'upload') : undefined;
  const { timeout } = xhr;
  let loaded = 0;
  let count: ((bytes: number) => void) | undefined;
  let onHeaders: () => void;

  const onReceived = (event: ProgressEvent): void => {
    handle.enter('body');
    loaded = event?.loaded;
    count?.(loaded);
    report(download, event);
  };
  const onSent = (event: ProgressEvent): void => {
    handle.sent();
    report(upload, event);
  };
  const onAllSent = (): void => upload?.finish();
  // We listen only if needed: simple mocks take no listeners, and one on `upload` forces a CORS preflight.
  const listen = (method: 'addEventListener' | 'removeEventListener'): void => {
    if (download) xhr[method]?.('progress', onReceived as EventListener);
    if (!upload) return;
    xhr.upload?.[method]?.('progress', onSent as EventListener);
    xhr.upload?.[method]?.('loadend', onAllSent);
  };
  listen('addEventListener');
  if (!download) xhr.onprogress = onReceived;

  const ended = new Promise<void>((resolve, reject) => {
    const end = (error?: Error): void => {
      // Aborting now would erase what React Native says of a failure.
      handle.onAbort = undefined;
      if (error) reject(error);
      onAllSent();
      download?.finish();
      listen('removeEventListener');
      resolve();
    };
    const aborted = (): void => end(new RezoError('Request aborted', 'ECONNABORTED', config, xhr));
    // A file has no status. Any other request that ends without one was dropped, as when the page is left.
    const finished = (): void => (xhr.status !== 0 || url.protocol === 'file:' ? end() : aborted());
    const hasLoadEnd = 'onloadend' in (xhr as object);
    xhr.onloadend = finished;
    xhr.onreadystatechange = () => {
      const { readyState, status } = xhr;
      const isReceiving = readyState === 2 || readyState === 3;
      // After the headers, `timeout` limits only silence.
      if (timeout) xhr.timeout = isReceiving ? 0 : timeout;
      if (isReceiving && status) onHeaders();
      // An error event follows this one, and must be handled first.
      if (readyState === 4 && !hasLoadEnd) setTimeout(finished);
    };
    xhr.onabort = aborted;
    xhr.onerror = (event) => {
      const message = (event as Partial<Error>)?.message || 'Network Error';
      end(Object.assign(new RezoError(message, 'ERR_NETWORK', config, xhr), { event: event ?? null }));
    };
    xhr.ontimeout = () => end(timeoutError(config, timeout, 'response'));
    handle.onAbort = (reason) => {
      end(reason);
      xhr.abort();
    };
  });

  async function read(onBytes: (total: number) => void): Promise<unknown> {
    count = onBytes;
    await ended;
    const data = type && type !== 'text' ? xhr.response : xhr.responseText;
    // Firefox's progress events count the bytes before decompression.
    onBytes(Math.max(loaded, data?.length || data?.byteLength || data?.size || 0));
    return data;
  }

  return new Promise<void>((resolve, reject) => {
    onHeaders = resolve;
    ended.then(resolve, reject);
  }).then(() => ({
    status: xhr.status,
    statusText: xhr.statusText,
    headers: readHeaders(xhr),
    body: chunksFrom(() => ended.then(() => new Uint8Array(xhr.response))),
    read: type === 'bytes' ? undefined : read,
    discard: () => xhr.abort(),
    decoded: true,
    progressReported: true,
    url: xhr.responseURL || undefined,
  }));
}
