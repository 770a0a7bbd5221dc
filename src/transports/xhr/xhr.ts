import { type HopRequest, type HopResponse, hrefOf, type Transport } from '../../core/adapter/transport';
import { Progress } from '../../core/body/progress';
import { settingsOf } from '../../core/call/context';
import { VERSION } from '../../core/config/version';
import { notSupported } from '../../core/errors/failures';
import { RezoError } from '../../core/errors/rezo-error';
import type { RequestConfig } from '../../core/types/config';
import { isWebForm } from '../../runtime/kinds';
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
  // Text stays text for mocks and developer tools, and a form is the runtime's to encode.
  const asGiven = isWebForm(data) || (typeof data === 'string' && !settingsOf(config).encodeText);
  const payload =
    body && (asGiven ? data : (body.whole ?? body.metered?.whole ?? (await collect(body, request))));

  const xhr = new XMLHttpRequest();
  request.handle.request = xhr;
  xhr.open(request.method, hrefOf(request), true);
  setHeaders(xhr, request);
  if (config.withCredentials !== undefined) xhr.withCredentials = Boolean(config.withCredentials);
  const nativeType = nativeTypeOf(config);
  xhr.responseType = nativeType ?? 'arraybuffer';
  const reply = watch(xhr, request, nativeType);
  request.handle.enter('response');
  xhr.send((payload ?? null) as XMLHttpRequestBodyInit | null);
  return reply;
}

/** Undefined where we want the bytes. As in axios, `stream` gives text, which grows during progress events. */
function nativeTypeOf(config: RequestConfig): XMLHttpRequestResponseType | undefined {
  const type = String(config.responseType).toLowerCase();
  if (type === 'arraybuffer' || type === 'blob' || type === 'document') return type;
  const { shapeOf, textEncoding } = settingsOf(config);
  return type === 'formdata' || shapeOf || config.responseEncoding || textEncoding ? undefined : '';
}

function setHeaders(xhr: XMLHttpRequest, { headers, config: { data } }: HopRequest): void {
  const untyped = data === undefined || isWebForm(data);
  for (const [name, value] of Object.entries(headers)) {
    // The Node build adds these for transports that have no runtime to do it.
    if (/^(content-length|accept-encoding)$/i.test(name) || value === `rezo/${VERSION}`) continue;
    if (untyped && /^content-type$/i.test(name)) continue;
    for (const each of [value].flat()) xhr.setRequestHeader(name, each);
  }
}

function readHeaders(xhr: XMLHttpRequest): HopResponse['headers'] {
  const headers: HopResponse['headers'] = Object.create(null);
  for (const [, spelling, value] of (xhr.getAllResponseHeaders() ?? '').matchAll(/^([^:\r\n]+): *(.*)/gm)) {
    const name = spelling.toLowerCase();
    const values = [headers[name] ?? [], value].flat();
    headers[name] = name === 'set-cookie' ? values : values.join(', ');
  }
  return headers;
}

function report(progress: Progress | undefined, event: ProgressEvent): void {
  progress?.update(event.loaded, event.lengthComputable ? event.total : undefined, event);
}

/** Resolves when the headers arrive, with a body that waits for the end. */
function watch(
  xhr: XMLHttpRequest,
  { config, handle, body, url }: HopRequest,
  nativeType: XMLHttpRequestResponseType | undefined,
): Promise<HopResponse> {
  const listener = config.onDownloadProgress;
  const download = listener && new Progress(listener, 'download', (error) => handle.abort(error));
  const upload = body?.metered?.progress();
  // A listener on `upload` costs a request to another origin a preflight, so there is none unless asked for.
  if (upload) {
    xhr.upload?.addEventListener('progress', (event) => {
      handle.sent();
      report(upload, event);
    });
    xhr.upload?.addEventListener('loadend', () => upload.finish());
  }
  let loaded = 0;
  let count: ((bytes: number) => void) | undefined;
  xhr.onprogress = (event) => {
    handle.enter('body');
    loaded = event.loaded;
    count?.(loaded);
    report(download, event);
  };

  const ended = new Promise<void>((resolve, reject) => {
    const fail = (message: string, code: string, event?: Event): void =>
      reject(Object.assign(new RezoError(message, code, config, xhr), event && { event }));
    const aborted = (): void => fail('Request aborted', 'ECONNABORTED');
    xhr.onabort = aborted;
    xhr.onerror = (event) =>
      fail((event as Partial<Error>)?.message || 'Network Error', 'ERR_NETWORK', event);
    xhr.onloadend = () => {
      upload?.finish();
      download?.finish();
      // A file has no status. Any other request that ends without one was dropped, as when the page is left.
      if (xhr.status || url.protocol === 'file:') resolve();
      else aborted();
    };
    handle.onAbort = (reason) => {
      reject(reason);
      xhr.abort();
    };
  });

  async function read(onBytes: (total: number) => void): Promise<unknown> {
    count = onBytes;
    await ended;
    onBytes(loaded);
    return nativeType ? xhr.response : xhr.responseText;
  }

  return new Promise<void>((resolve, reject) => {
    xhr.onreadystatechange = () => xhr.readyState > 1 && xhr.status && resolve();
    ended.then(resolve, reject);
  }).then(() => ({
    status: xhr.status,
    statusText: xhr.statusText,
    headers: readHeaders(xhr),
    body: chunksFrom(() => ended.then(() => new Uint8Array(xhr.response))),
    read: nativeType === undefined ? undefined : read,
    discard: () => xhr.abort(),
    decoded: true,
    progressReported: true,
    url: xhr.responseURL || undefined,
  }));
}
