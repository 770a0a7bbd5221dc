import type { ProxyChoice } from '../../core/adapter/transport';
import { contextOf, ensureContext } from '../../core/call/context';
import type { RequestConfig } from '../../core/types/config';
import type { AxiosProxyConfig } from '../../core/types/connection';
import { decodeCredential } from '../../core/url/url';
import { hostOf, portOf } from '../../net/proxy/address';
import type { Member, ProxyPool } from './pool';

/** What the attempts of one call have in common. */
interface CallHistory {
  tried: Member[];
  lastFailure?: unknown;
}

const histories = new WeakMap<object, CallHistory>();

function historyOf(config: RequestConfig): CallHistory {
  const context = ensureContext(config);
  let history = histories.get(context);
  if (!history) histories.set(context, (history = { tried: [] }));
  return history;
}

export const LEASE: unique symbol = Symbol('rezo.lease');

export type LeasedConfig = RequestConfig & { [LEASE]?: Lease };

/** A config that is sent again gets a new context, and a lease that it still carries is void. */
export function leaseOf(config: RequestConfig | undefined): Lease | undefined {
  const lease = (config as LeasedConfig | undefined)?.[LEASE];
  return lease && lease.history === histories.get(contextOf(config!)!) ? lease : undefined;
}

/** The form in which axios's adapters take a proxy. */
function toOption({ url, timeout }: ProxyChoice): AxiosProxyConfig {
  const option: AxiosProxyConfig = {
    protocol: url.protocol.slice(0, -1),
    host: hostOf(url),
    port: portOf(url),
  };
  if (url.username || url.password)
    option.auth = { username: decodeCredential(url.username), password: decodeCredential(url.password) };
  return timeout ? Object.assign(option, { timeout }) : option;
}

/** One attempt's use of a pool. It takes a proxy at the first hop that needs one, and keeps it for the rest. */
export class Lease {
  /** Whether a built-in adapter asks about each hop. A user's own adapter follows redirects unseen. */
  seesHops = false;
  readonly #pool: ProxyPool;
  readonly history: CallHistory;
  #member: Member | undefined;
  #target: URL | undefined;

  constructor(pool: ProxyPool, config: RequestConfig) {
    this.#pool = pool;
    this.history = historyOf(config);
  }

  /** The latest hop, if it went through the pool. */
  get hop(): { member: Member; target: URL } | undefined {
    return this.#target && { member: this.#member!, target: this.#target };
  }

  /** Also sets `config.proxy`, which a transport that cannot use a proxy refuses. */
  route(target: URL, config: RequestConfig): ProxyChoice | undefined {
    this.#target = config.proxy = undefined;
    if (!this.#pool.covers(target)) return undefined;
    const { tried, lastFailure } = this.history;
    if (!this.#member) tried.push((this.#member = this.#pool.take(tried, lastFailure)));
    this.#target = target;
    config.proxy = toOption(this.#member.proxy);
    return this.#member.proxy;
  }
}
