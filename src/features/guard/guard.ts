import { withProxy } from '../../net/connection/choose-proxy';
import type { LookupAddress } from 'node:dns';
import type { LookupFunction } from 'node:net';
import {
  copyConfig,
  ensureSettings,
  type HopRequest,
  type HopResponse,
  type RequestConfig,
  type RezoError,
  type SendHop,
  type Transport,
} from '../../core/index';
import type { AddressGuard, Resolver } from '../../net/connection/lookup';
import { hostOf, isPac } from '../../net/proxy/address';
import { loadCrypto } from '../../runtime/builtins';
import { BLOCKED, cannotCheck } from './refusal';
import { hasProxyAgent, hiddenProtocol, hiddenRoute } from './routes';
import { Rules } from './rules';
import type { GuardOptions, GuardSteps } from './types';

export { isPublic } from './addresses';

/**
 * By the config of a proxied hop: the one name whose lookup is judged, or `''` if the proxy resolves it. The hops
 * of one call may overlap, so this cannot be kept for the call.
 */
const judgedNames = new WeakMap<RequestConfig, string | undefined>();

const unchanged = (lookup: LookupFunction): LookupFunction => lookup;

/** With these proxies, the origin's name may be looked up on this machine. */
function resolvesHere(proxy: URL): boolean {
  return isPac(proxy) || /^socks[45]:$/.test(proxy.protocol);
}

class Guard implements AddressGuard {
  readonly id: string;
  readonly #rules: Rules;

  constructor(rules: Rules) {
    this.#rules = rules;
    this.id = loadCrypto().createHash('sha256').update(rules.describe()).digest('base64url');
  }

  configure(config: RequestConfig): void {
    const settings = ensureSettings(config);
    settings.guard = this;
    // This is what sends undici and fetch over Node's own sockets, which take a lookup.
    settings.wrapLookup ??= unchanged;
  }

  /** The hop step. It judges the URL before a cache can answer. */
  async send(request: HopRequest, next: SendHop): Promise<HopResponse> {
    // A layer may have passed on a config that has lost its settings.
    this.configure(request.config);
    this.#checkUrl(request);
    try {
      return await next(request);
    } catch (error) {
      // A refusal that comes while a proxy is being reached is no fault of that proxy.
      const cause = (error as RezoError | undefined)?.cause as RezoError | undefined;
      throw cause?.code === BLOCKED ? cause : error;
    }
  }

  admit(request: HopRequest, transport: Transport): HopRequest {
    const { config, parsedUrl: url, proxy } = request;
    this.#checkUrl(request);
    if (url.protocol === 'data:') return request;
    const hidden = hiddenRoute(request, transport);
    if (hidden) throw cannotCheck(hidden, config);
    if (proxy || hasProxyAgent(request)) this.#checkProxied(request);

    const judgedName = proxy && (resolvesHere(proxy.url) ? hostOf(url) : '');
    if (judgedName === judgedNames.get(config)) return request;
    const copy = copyConfig(config);
    judgedNames.set(copy, judgedName);
    return { ...request, config: copy };
  }

  protect({ lookup, id }: Resolver, config: RequestConfig): Resolver {
    const only = judgedNames.get(config);
    // A socket to a proxy was not judged, so it must not serve a direct request to the proxy's address.
    const pool = `${id}:${this.id}${only === undefined ? '' : ':proxied'}`;
    const judged: LookupFunction = (hostname, options, callback) => {
      if (only !== undefined && hostname !== only) return lookup(hostname, options, callback);
      lookup(hostname, { ...options, all: true }, (error, found) => {
        const answers = found as LookupAddress[];
        const failure = error ?? this.#judgeAnswers(answers, hostname);
        if (failure) callback(failure, []);
        else if (options.all) callback(null, answers);
        else callback(null, answers[0].address, answers[0].family);
      });
    };
    return { lookup: judged, id: pool };
  }

  /** One bad answer refuses them all, since the socket may try any. */
  #judgeAnswers(answers: LookupAddress[], hostname: string): RezoError | undefined {
    for (const { address } of answers) {
      const refusal = this.#rules.judgeAddress(address, hostname);
      if (refusal) return refusal;
    }
    return undefined;
  }

  #checkUrl(request: HopRequest): void {
    const { config, parsedUrl: url } = request;
    const hidden = hiddenProtocol(request);
    if (hidden) throw cannotCheck(hidden, config);
    const refusal = url.protocol !== 'data:' && this.#rules.judgeHost(hostOf(url));
    if (refusal) throw refusal;
  }

  #checkProxied({ config, parsedUrl: url }: HopRequest): void {
    if (!this.#rules.trustsProxy) {
      const suggestion = 'Set proxy: false, or set trustProxy if the proxy refuses private addresses itself.';
      throw cannotCheck('a proxy', config, suggestion);
    }
    const refusal = this.#rules.judgeProxiedHost(hostOf(url));
    if (refusal) throw refusal;
  }
}

export function stepsOf(options: GuardOptions): GuardSteps {
  const guard = new Guard(new Rules(options));
  return {
    configure: (config) => guard.configure(config),
    hop: (request, next) => guard.send(request, next),
    wire(request, next) {
      if (!request.handle) throw cannotCheck('a custom adapter', request.config);
      return next(guard.admit(withProxy(request), request.handle.transport));
    },
  };
}
