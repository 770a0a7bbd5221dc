import type { LookupAddress } from 'node:dns';
import type { LookupFunction } from 'node:net';
import type { SendHop } from '../../core/adapter/contract';
import type { HopRequest, HopResponse, Transport } from '../../core/adapter/transport';
import { copyConfig, ensureSettings } from '../../core/call/context';
import type { RezoError } from '../../core/errors/rezo-error';
import type { RequestConfig } from '../../core/types/config';
import type { AddressGuard, Resolver } from '../../net/connection/lookup';
import { hostOf, isPac } from '../../net/proxy/address';
import { loadCrypto } from '../../runtime/builtins';
import { BLOCKED, cannotCheck, customAdapters } from './refusal';
import { hasProxyAgent, hiddenProtocol, hiddenRoute } from './routes';
import { Rules } from './rules';
import type { GuardOptions, GuardSteps } from './types';

export { isPublic } from './addresses';

/** On the config of a proxied hop: the one name whose lookup is judged, or `''` if the proxy resolves it. */
const JUDGED_NAME: unique symbol = Symbol('rezo.judgedName');

type HopConfig = RequestConfig & { [JUDGED_NAME]?: string };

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
    const { url, proxy } = request;
    const config: HopConfig = request.config;
    this.#checkUrl(request);
    if (url.protocol === 'data:') return request;
    const hidden = hiddenRoute(request, transport);
    if (hidden) throw cannotCheck(hidden, config);
    if (proxy || hasProxyAgent(request)) this.#checkProxied(request);

    const judgedName = proxy && (resolvesHere(proxy.url) ? hostOf(url) : '');
    const follows = transport.webTypes && config.fetchOptions?.redirect === 'follow';
    // The config of a proxied hop may come back as a new request, so the mark is compared and not only set.
    if (judgedName === config[JUDGED_NAME] && !follows) return request;
    // fetch must leave redirects to us, so that each hop is judged.
    const manual = follows ? { fetchOptions: { ...config.fetchOptions, redirect: 'manual' } } : undefined;
    return { ...request, config: copyConfig(config, { [JUDGED_NAME]: judgedName }, manual) };
  }

  protect({ lookup, id }: Resolver, config: HopConfig): Resolver {
    const only = config[JUDGED_NAME];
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
    const { config, url } = request;
    const hidden = hiddenProtocol(request);
    if (hidden) throw cannotCheck(hidden, config);
    const refusal = url.protocol !== 'data:' && this.#rules.judgeHost(hostOf(url));
    if (refusal) throw refusal;
  }

  #checkProxied({ config, url }: HopRequest): void {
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
    customAdapters,
    // This stage is after the program's own steps, which may change the URL.
    hops: [{ stage: 'observe', when: () => true, run: (request, next) => guard.send(request, next) }],
  };
}
