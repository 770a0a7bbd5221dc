import {
  AxiosHeaders,
  DEFAULT_ACCEPT,
  findHeader,
  type HopRequest,
  type HopResponse,
  type HopStep,
  notSupported,
  type RequestConfig,
  settingsOf,
  type Transport,
  type WireHeaders,
} from '../../core/index';
import type { ProfiledTransport } from '../../features/stealth/index';
import { acceptEncoding } from '../../net/index';
import { memoized } from '../../runtime/index';
import { Initiator, isTrustworthy } from './initiator';
import { type Traits, wordsOf } from './traits';

type Values = Record<string, string | false | undefined>;

/** A browser's spellings by their names in lower case, in its order. */
type Order = Map<string, string>;

const ORDERS_KEPT = 16;

const orderOf = memoized<Order>(
  ORDERS_KEPT,
  (list) => new Map(wordsOf(list).map((name) => [name.toLowerCase(), name])),
);

/** One request and its redirects, as a browser would send them. */
export class BrowserRequest implements ProfiledTransport {
  readonly #traits: Traits;
  readonly #transport: Transport;
  #initiator: Initiator | undefined;
  #order: Order = new Map();

  constructor(traits: Traits, transport: Transport) {
    this.#traits = traits;
    this.#transport = transport;
  }

  /** Copies the headers, so that the next hop does not mistake the added ones for the caller's own. */
  readonly step: HopStep = async (request, next) => {
    const { config, parsedUrl: url } = request;
    if (!/^https?:$/.test(url.protocol)) return next(request);
    if (config.protocols?.[url.protocol])
      throw notSupported('stealth', `by a custom transport for ${url.protocol}`, config);
    const headers = Object.assign({}, request.headers);
    const accept = findHeader(headers, 'accept');
    if (accept && headers[accept] === DEFAULT_ACCEPT) delete headers[accept];
    const hop = { ...request, headers };

    const initiator = (this.#initiator ??= new Initiator(hop));
    initiator.arriveAt(url);
    const { order } = this.#traits;
    const isLaterPage = initiator.style === 'navigation' && initiator.isRedirected;
    this.#order = orderOf((isLaterPage && order.redirected) || order[initiator.style]);
    const values = this.#valuesFor(hop, initiator);
    const taken = switchedOff(config);
    for (const name of Object.keys(headers)) taken.push(name.toLowerCase());
    for (const [lower, name] of this.#order) {
      const value = values[name];
      if (value && !taken.includes(lower)) headers[name] = value;
    }
    try {
      return await next(hop);
    } finally {
      request.proxy = hop.proxy;
    }
  };

  /** The order is settled last, since the cache adds headers of its own. */
  send(request: HopRequest): Promise<HopResponse> {
    return this.#transport.send({ ...request, headers: arrange(request.headers, this.#order) });
  }

  #valuesFor({ parsedUrl: url, method, body, config }: HopRequest, initiator: Initiator): Values {
    const traits = this.#traits;
    const isPage = initiator.style === 'navigation';
    const isTrusted = isTrustworthy(url);
    const common: Values = {
      Host: url.host,
      Connection: settingsOf(config).keepAlive === false ? 'close' : 'keep-alive',
      'Content-Length': !body && /^(POST|PUT|PATCH)$/.test(method) && '0',
      'Cache-Control': method === 'POST' && 'max-age=0',
      'Upgrade-Insecure-Requests': '1',
      'User-Agent': traits.userAgent,
      Accept: isPage ? traits.accept : '*/*',
      'Accept-Encoding': isTrusted ? acceptEncoding(true) : 'gzip, deflate',
      'Accept-Language': 'en-US,en;q=0.9',
      Origin: initiator.origin(method),
      Referer: initiator.referer,
      Priority: traits.priority[initiator.style],
    };
    if (!isTrusted) return common;
    return Object.assign(common, traits.clientHints, {
      'Sec-Fetch-Site': initiator.site,
      'Sec-Fetch-Mode': isPage ? 'navigate' : 'cors',
      'Sec-Fetch-User': '?1',
      'Sec-Fetch-Dest': isPage ? 'document' : 'empty',
    });
  }
}

/** As everywhere, a header set to `false` or `null` is not sent. Gives their names in lower case. */
export function switchedOff(config: RequestConfig): string[] {
  const headers: Record<string, unknown> = AxiosHeaders.from(config.headers);
  return Object.keys(headers)
    .filter((name) => headers[name] === false || headers[name] === null)
    .map((name) => name.toLowerCase());
}

/** Sorts and spells the headers as `order` lists them. Any others go, unchanged, at the `*`. */
function arrange(headers: WireHeaders, order: Order): WireHeaders {
  const named = new Map<string, string>();
  const others: string[] = [];
  for (const name of Object.keys(headers)) {
    const spelling = order.get(name.toLowerCase());
    if (!spelling || spelling === '*') others.push(name);
    else if (!named.has(spelling)) named.set(spelling, name);
  }
  const arranged: WireHeaders = Object.create(null);
  for (const spelling of order.values()) {
    if (spelling === '*') for (const name of others) arranged[name] = headers[name]!;
    else if (named.has(spelling)) arranged[spelling] = headers[named.get(spelling)!]!;
  }
  return arranged;
}
