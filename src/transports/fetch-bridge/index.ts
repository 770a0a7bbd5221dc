import { Blob } from 'node:buffer';
import {
  findHeader,
  type HopRequest,
  type HopResponse,
  hrefOf,
  type Transport,
} from '../../core/adapter/transport';
import { WholeBody } from '../../core/body/body';
import { settingsOf } from '../../core/call/context';
import { ownError } from '../../core/call/own-error';
import { notSupported } from '../../core/errors/failures';
import { isAxiosError } from '../../core/errors/rezo-error';
import { lookupOf } from '../../net/connection/settings';
import { socketOptionOf } from '../../net/connection/socket-options';
import { takesManyWrites } from '../../net/http/resets';
import { versionOf } from '../../net/http/version';
import { bare, defineValue } from '../../runtime/properties';
import { givenDispatcher } from '../dispatcher/global';
import { networkError, sendByFetch } from '../fetch/fetch';
import { Upload } from '../fetch/upload';
import { Bridge, sendOverNode } from './bridge';
import { watchForCutUpload } from './cut-uploads';
import { InnerHandle } from './inner-handle';

/** The fetch adapter of the Node build. It chooses between calling `fetch` and our own transport. */
export const nodeFetchTransport: Transport = { webTypes: true, send };

/** Bun and Deno pass for Node, but their fetch is their own and takes no dispatcher. */
const FETCH_IS_UNDICI: boolean = !process.versions.bun && !process.versions.deno;

/** The fields of `fetchOptions` that only fetch can honour. The rest are a browser's or a framework's. */
const FETCH_ONLY: string[] = ['integrity', 'referrer', 'dispatcher'];
const RUNTIME_ONLY: string[] = ['client', 'decompress', 'proxy', 'tls', 'unix'];

async function send(request: HopRequest): Promise<HopResponse> {
  const { config } = request;
  const ownFetch = config.env && Object.hasOwn(config.env, 'fetch') && config.env.fetch;
  const isGlobal = !ownFetch || ownFetch === globalThis.fetch;
  const option = requiredOptionOf(request);
  if (option) {
    // A wrapper around fetch could drop a dispatcher that carries the option, so fetch is not called at all.
    const obstacle = isGlobal ? fetchOnlyOption(request) : 'env.fetch';
    if (obstacle) throw notSupported(option, `with ${obstacle}`, config);
    return sendInPlaceOfFetch(request);
  }
  if (!FETCH_IS_UNDICI && isRuntimeFetch(ownFetch || globalThis.fetch) && !fetchOnlyOption(request))
    return sendInPlaceOfFetch(request);
  if (!FETCH_IS_UNDICI) return sendByFetch(request);
  const bridge = isGlobal ? bridgeFor(request) : undefined;
  if (takesManyWrites(request.body)) watchForCutUpload(request, () => !bridge?.isUsed);
  return sendByFetch(withCheckedBlob(request), bridge);
}

/** fetch trusts a Blob's size, which `fs.openAsBlob()` can get wrong. So its stream is ours, which checks that. */
function withCheckedBlob(request: HopRequest): HopRequest {
  const { body, handle } = request;
  if (!(body?.whole instanceof Blob)) return request;
  const stream = (): ReadableStream => new Upload(body, handle).stream;
  return { ...request, body: new WholeBody(defineValue(Object.create(body.whole), 'stream', stream)) };
}

function bridgeFor(request: HopRequest): Bridge {
  const { body, method, config } = request;
  const hasGetBody = body !== undefined && (method === 'GET' || method === 'HEAD');
  if (hasGetBody && givenDispatcher(config))
    throw notSupported(`A ${method} body`, 'with fetchOptions.dispatcher', config);
  return new Bridge(request, hasGetBody);
}

/** The name of the first option in use that says where or how safely this hop connects. */
function requiredOptionOf(request: HopRequest): string | undefined {
  const { config, parsedUrl: url } = request;
  if (versionOf(request) === 2) return 'httpVersion: 2';
  const { rejectUnauthorized, guard } = settingsOf(config);
  const secure = url.protocol === 'https:';
  if (guard) return 'guard';
  if (secure && rejectUnauthorized === false) return 'rejectUnauthorized';
  const agent = secure ? 'httpsAgent' : 'httpAgent';
  return (
    socketOptionOf(request) ??
    (['proxy', 'socketPath', agent] as const).find((name) => config[name]) ??
    (lookupOf(config) && (config.lookup ? 'lookup' : 'dnsLookup'))
  );
}

function fetchOnlyOption({ config }: HopRequest): string | undefined {
  for (const [name, value] of Object.entries(config.fetchOptions ?? {})) {
    const needsFetch = FETCH_ONLY.includes(name)
      ? value
      : !FETCH_IS_UNDICI && RUNTIME_ONLY.includes(name) && value != null;
    if (needsFetch) return `fetchOptions.${name}`;
  }
  return undefined;
}

/**
 * The fetch of Bun and Deno chooses its own proxy and decodes bodies by its own rules, so our transport takes its
 * place. A mock or a wrapper must still be called, and only the source text tells them apart. In doubt, we call it.
 */
function isRuntimeFetch(fetcher: unknown): boolean {
  if (typeof fetcher !== 'function') return false;
  const source = Function.prototype.toString.call(fetcher);
  if (process.versions.bun)
    return /^function fetch\(\) \{\s*\[native code]/.test(source) && 'preconnect' in fetcher;
  return /^function fetch\(.*\blazyFetch\(/s.test(source);
}

/** Does the exchange on our own transport, and reports it as fetch would. */
async function sendInPlaceOfFetch(request: HopRequest): Promise<HopResponse> {
  const { config, handle, method, body } = request;
  // As fetch does, this measures a whole body itself.
  const headers = bare({ ...request.headers });
  const length = findHeader(headers, 'content-length');
  if (length && body?.whole) headers[length] = String(body.length);
  else if (length && !body) delete headers[length];
  handle.request = new Request(hrefOf(request), bare({ method, headers: headers as HeadersInit }));
  const inner = new InnerHandle(handle);
  handle.onAbort = (reason) => inner.stop(reason);
  try {
    const reply = await sendOverNode(inner.takeOver({ ...request, headers }));
    const isRedirect = /^30[12378]$/.test(String(reply.status));
    if (isRedirect && config.fetchOptions?.redirect === 'error') throw new Error('unexpected redirect');
    return reply;
  } catch (error) {
    handle.stale = inner.stale;
    throw isAxiosError(error)
      ? Object.assign(ownError(error, config) as Error, { request: handle.request })
      : networkError(error, request);
  }
}
