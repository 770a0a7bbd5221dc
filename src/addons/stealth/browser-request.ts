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
import { bare, memoized } from '../../runtime/index';
import { Initiator, isTrustworthy } from './initiator';
import { type Traits, wordsOf } from './traits';

type Values = Record<string, string | false | undefined>;

/** A browser's headers in its order. */
interface Order {
  spellings: string[];
  /** By each spelling, and by its lower case. */
  places: Map<string, number>;
}

const ORDERS_KEPT = 16;

const orderOf = memoized<Order>(ORDERS_KEPT, (list) => {
  const spellings = wordsOf(list);
  const places = new Map<string, number>();
  for (const [place, name] of spellings.entries()) places.set(name, place).set(name.toLowerCase(), place);
  return { spellings, places };
});

/** One request and its redirects, as a browser would send them. */
export class BrowserRequest implements ProfiledTransport {
  readonly #traits: Traits;
  readonly #transport: Transport;
  #initiator: Initiator | undefined;
  #order: Order = orderOf('*');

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
    const { spellings, places } = this.#order;
    const taken = [...switchedOff(config), ...Object.keys(headers)].map((name) =>
      places.get(name.toLowerCase()),
    );
    spellings.forEach((name, place) => {
      const value = values[name];
      if (value && !taken.includes(place)) headers[name] = value;
    });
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
function arrange(headers: WireHeaders, { spellings, places }: Order): WireHeaders {
  const named: (string | undefined)[] = [];
  const others: string[] = [];
  for (const name of Object.keys(headers)) {
    const place = places.get(name) ?? places.get(name.toLowerCase());
    if (place === undefined || name === '*') others.push(name);
    else named[place] ??= name;
  }
  // `Object.create(null)` would be a dictionary, whose keys are slow to list.
  const arranged: WireHeaders = bare({});
  spellings.forEach((spelling, place) => {
    const name = named[place];
    if (name) arranged[spelling] = headers[name]!;
    else if (spelling === '*') for (const other of others) arranged[other] = headers[other]!;
  });
  return arranged;
}
