import { type AxiosProxyConfig, decodeEscapes, type ProxyChoice, type RequestConfig } from '../../core/index';
import { hostOf, portOf } from '../../net/proxy/address';
import type { PoolMember, ProxyPool } from './pool';

/** The pool's state for one call. */
export interface PoolCall {
  /** That of the latest attempt. */
  assignment: Assignment | undefined;
  tried: PoolMember[];
  lastFailure: unknown;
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
  readonly call: Partial<PoolCall>;
  /** The latest hop, if it went through the pool. */
  hop: { member: PoolMember; target: URL } | undefined;
  #member: PoolMember | undefined;

  constructor(pool: ProxyPool, call: Partial<PoolCall>) {
    this.pool = pool;
    this.call = call;
  }

  /** Also sets `config.proxy`, so that a transport without proxy support refuses the request. */
  route(target: URL, config: RequestConfig): ProxyChoice | undefined {
    this.hop = config.proxy = undefined;
    if (!this.pool.covers(target)) return undefined;
    const tried = (this.call.tried ??= []);
    if (!this.#member) tried.push((this.#member = this.pool.take(tried, this.call.lastFailure)));
    this.hop = { member: this.#member, target };
    config.proxy = toOption(this.#member.proxy);
    return this.#member.proxy;
  }
}
