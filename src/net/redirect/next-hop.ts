import { basicAuthorization } from '../../core/adapter/request';
import {
  findHeader,
  headerOf,
  type HopRequest,
  type HopResponse,
  hrefOf,
} from '../../core/adapter/transport';
import { copyConfig, settingsOf } from '../../core/call/context';
import { suggest } from '../../core/errors/failures';
import { RezoError } from '../../core/errors/rezo-error';
import { Masker } from '../../core/secrets/mask';
import { escapeRawBytes } from '../../core/url/url';
import { lazy } from '../../runtime/lazy';
import { hostOf } from '../proxy/address';
import { carryHeaders, type NextOptions } from './headers';
import { bare } from '../../runtime/properties';

type Hook = (next: NextOptions, response: unknown, previous: { url: string }) => unknown;
type Redirector = Record<
  string,
  { request(options: object): { on(event: string, listener: (error: Error) => void): void } }
>;

const nothing = (): void => {};

/** The latest request that follow-redirects made on our fake protocol. It makes them synchronously. */
let asked: { options: NextOptions; respond: (response: object) => void } | undefined;

// It loads with the core, because any server can answer with a redirect.
const followRedirects: { wrap(protocols: object): Redirector } = require('follow-redirects');

/** The package ships no types, so `Redirector` declares the little that is used. */
const loadRedirector = lazy<Redirector>(() => {
  const protocol = {
    request(options: NextOptions, respond: (response: object) => void): object {
      // follow-redirects reuses this object for the next hop, and must not read options from a polluted prototype.
      asked = { options: bare(options), respond };
      return { on: nothing, removeListener: nothing, destroy: nothing };
    },
  };
  return followRedirects.wrap({ http: protocol, https: protocol });
});

/** Replays this exchange to follow-redirects, and returns the request that it would send next. */
function askFollowRedirects(
  request: HopRequest,
  reply: HopResponse,
  remaining: number,
  beforeRedirect: Hook,
): NextOptions {
  const { parsedUrl: url, config } = request;
  let failure: Error | undefined;
  loadRedirector()
    [url.protocol.slice(0, -1)]!.request({
      protocol: url.protocol,
      hostname: hostOf(url),
      port: url.port,
      path: request.path,
      method: request.method,
      headers: Object.assign({}, request.headers),
      agents: { http: config.httpAgent, https: config.httpsAgent },
      maxRedirects: remaining,
      beforeRedirect,
    })
    .on('error', (error) => (failure = error));
  const { options, respond } = asked!;
  const host = headerOf(request.headers, 'host') ?? url.host;
  respond({
    statusCode: reply.status,
    headers: { ...reply.headers, location: escapeRawBytes(String(reply.headers.location)) },
    req: { getHeader: () => host },
    destroy: nothing,
  });
  asked = undefined;
  if (failure && remaining <= 0) {
    const advice = `Look for a redirect loop, or raise maxRedirects, which is ${config.maxRedirects || 21}.`;
    throw suggest(RezoError.from(failure, undefined, config, request.handle.request), advice);
  }
  if (failure) throw maskLocation(failure);
  return options;
}

/** Deno and Bun quote a URL that they cannot parse, and follow-redirects repeats their message. */
function maskLocation(failure: Error): Error {
  const cause = failure.cause as NodeJS.ErrnoException | undefined;
  if (cause?.code !== 'ERR_INVALID_URL') return failure;
  for (const error of [failure, cause]) {
    error.stack &&= new Masker().text(error.stack);
    error.message = new Masker().text(error.message);
  }
  return failure;
}

function toHop(next: NextOptions, from: HopRequest): HopRequest {
  const { method, headers, agents, hostname } = next;
  const host = hostname.includes(':') && !hostname.startsWith('[') ? `[${hostname}]` : hostname;
  const url = new URL(`${next.protocol}//${host}${next.port ? `:${next.port}` : ''}${next.path}`);
  // Sign-in flows read their result from the fragment of `responseUrl`.
  url.hash = /#.*/.exec(next.href)?.[0] ?? '';
  if (next.auth && !findHeader(headers, 'authorization'))
    headers.Authorization = basicAuthorization(next.auth);
  // A hook may have changed the method again, and the body's headers go wherever the body does.
  const dropsBody = method !== from.method && (method === 'GET' || method === 'HEAD');
  for (const [name, value] of Object.entries(from.headers)) {
    if (!/^(content-|transfer-encoding$)/i.test(name)) continue;
    if (dropsBody) delete headers[name];
    else if (from.body && !findHeader(headers, name.toLowerCase())) headers[name] = value;
  }
  let { config } = from;
  if (agents.http !== config.httpAgent || agents.https !== config.httpsAgent) {
    config = copyConfig(config, { httpAgent: agents.http, httpsAgent: agents.https });
  }
  const body = dropsBody ? undefined : from.body;
  const redirectCount = (from.redirectCount ?? 0) + 1;
  const leftOrigin = from.leftOrigin === true || url.origin !== from.parsedUrl.origin;
  return {
    ...from,
    method,
    url: hrefOf({ parsedUrl: url, path: next.path }),
    parsedUrl: url,
    path: next.path,
    headers,
    body,
    config,
    redirectCount,
    leftOrigin,
  };
}

/** The request that follows a 3xx. Returns `undefined` if `beforeRedirect` stops the redirect. */
export function nextHop(request: HopRequest, reply: HopResponse, remaining: number): HopRequest | undefined {
  // Only HTTP redirects are followed, not those of a custom protocol.
  if (!/^https?:$/.test(request.parsedUrl.protocol)) return undefined;
  let stopped = false;
  const next = askFollowRedirects(request, reply, remaining, (options, response, previous) => {
    // follow-redirects has read this off a URL, which has no such field but may inherit one.
    if (options.auth === ({} as NextOptions).auth) options.auth = undefined;
    carryHeaders(options.headers, request, new URL(options.href));
    const hook = request.config.beforeRedirect as Hook | undefined;
    if (!hook) return;
    const call = (): unknown => hook(options, response, previous);
    const { steerRedirect } = settingsOf(request.config);
    if (steerRedirect) stopped = !steerRedirect(options, request, reply.status, call);
    else call();
    // Stopping at a Location that we could not follow, such as an app's own scheme, is no failure.
    if (stopped) options.protocol = request.parsedUrl.protocol;
  });
  return stopped ? undefined : toHop(next, request);
}
