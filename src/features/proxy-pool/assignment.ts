import type { ProxyChoice } from '../../core/adapter/transport';
import { contextOf, ensureContext } from '../../core/call/context';
import type { RequestConfig } from '../../core/types/config';
import type { AxiosProxyConfig } from '../../core/types/connection';
import { decodeEscapes } from '../../core/url/url';
import { hostOf, portOf } from '../../net/proxy/address';
import type { PoolMember, ProxyPool } from './pool';

/** What the attempts of one call have in common. */
interface CallHistory {
  tried: PoolMember[];
  lastFailure?: unknown;
}

const histories = new WeakMap<object, CallHistory>();

function historyOf(config: RequestConfig): CallHistory {
  const context = ensureContext(config);
  if (!histories.has(context)) histories.set(context, { tried: [] });
  return histories.get(context)!;
}

export const ASSIGNMENT: unique symbol = Symbol('rezo.assignment');

/** A config that is sent again gets a new context, which makes its old assignment invalid. */
export function assignmentOf(config: RequestConfig | undefined): Assignment | undefined {
  const assignment = (config as { [ASSIGNMENT]?: Assignment } | undefined)?.[ASSIGNMENT];
  return assignment && assignment.history === histories.get(contextOf(config!)!) ? assignment : undefined;
}

/** The form in which axios's adapters take a proxy. */
function toOption({ url, timeout }: ProxyChoice): AxiosProxyConfig {
  const protocol = url.protocol.slice(0, -1);
  const option: AxiosProxyConfig = { protocol, host: hostOf(url), port: portOf(url) };
  if (url.username || url.password)
    option.auth = { username: decodeEscapes(url.username), password: decodeEscapes(url.password) };
  return timeout ? Object.assign(option, { timeout }) : option;
}

/** The proxy of one attempt. It is chosen at the first hop that needs one, and kept for the later hops. */
export class Assignment {
  /** Whether the adapter asks about each hop. A custom adapter follows redirects without asking. */
  seesHops = false;
  readonly pool: ProxyPool;
  readonly history: CallHistory;
  /** The latest hop, if it went through the pool. */
  hop: { member: PoolMember; target: URL } | undefined;
  #member: PoolMember | undefined;

  constructor(pool: ProxyPool, config: RequestConfig) {
    this.pool = pool;
    this.history = historyOf(config);
  }

  /** Also sets `config.proxy`, so that a transport without proxy support refuses the request. */
  route(target: URL, config: RequestConfig): ProxyChoice | undefined {
    this.hop = config.proxy = undefined;
    if (!this.pool.covers(target)) return undefined;
    const { tried, lastFailure } = this.history;
    if (!this.#member) tried.push((this.#member = this.pool.take(tried, lastFailure)));
    this.hop = { member: this.#member, target };
    config.proxy = toOption(this.#member.proxy);
    return this.#member.proxy;
  }
}
