import { badOption, causedBy, type ProxyChoice, RezoError, suggest } from '../../core/index';
import { digest } from '../../net/connection/key';
import { isPac, parseProxy, portOf } from '../../net/proxy/address';
import { nameOf } from '../../net/proxy/failures';
import { isExempt } from '../../net/proxy/no-proxy';
import { steadyNow } from '../../runtime/clock';
import { readList } from './list';
import { type PoolSettings, readSettings } from './settings';
import type { ProxyManagerOptions, ProxyStatus } from './types';

export interface PoolMember {
  readonly proxy: ProxyChoice;
  /** Includes the credentials, because one gateway with two logins counts as two proxies. */
  readonly identity: string;
  requests: number;
  failures: number;
  /** When its cooldown ends, by `steadyNow()`, which never goes backwards. */
  readyAt: number;
}

const GUESSES = 8;

function toMember(given: unknown): PoolMember {
  const proxy = parseProxy(given);
  const { url } = proxy;
  // A PAC script may answer DIRECT, which would send the request without a proxy.
  if (isPac(url)) throw badOption('A proxy in a pool', 'an HTTP or SOCKS proxy, not a PAC script', given);
  const identity = `${url.protocol}//${url.username}:${url.password}@${url.hostname}:${portOf(url)}`;
  return { proxy, identity, requests: 0, failures: 0, readyAt: 0 };
}

/** Tracks the rotation and the cooldowns. It uses timestamps, not timers. */
export class ProxyPool {
  /** The same for pools that begin with the same proxies, also in another process. */
  readonly name: string;
  readonly #settings: PoolSettings;
  readonly #members: PoolMember[] = [];
  readonly #identities = new Set<string>();
  #turn = 0;
  #usedInTurn = 0;

  constructor(options: ProxyManagerOptions) {
    this.#settings = readSettings(options);
    readList(options.proxies, (proxy) => this.add(proxy));
    this.name = `pool ${digest([...this.#identities].sort().join() || String(Math.random()))}`;
  }

  add(proxy: unknown): void {
    const member = toMember(proxy);
    if (this.#identities.has(member.identity)) return;
    this.#identities.add(member.identity);
    this.#members.push(member);
  }

  /** Without credentials, `proxy` stands for every login at its address, as `status()` shows them. */
  remove(proxy: unknown): boolean {
    const { identity, proxy: choice } = toMember(proxy);
    const { url } = choice;
    const anyLogin = !url.username && !url.password;
    const before = this.#members.length;
    for (let index = before - 1; index >= 0; index -= 1) {
      const member = this.#members[index];
      if (anyLogin ? nameOf(member.proxy.url) !== nameOf(url) : member.identity !== identity) continue;
      this.#members.splice(index, 1);
      this.#identities.delete(member.identity);
      if (index === this.#turn) this.#usedInTurn = 0;
      else if (index < this.#turn) this.#turn -= 1;
    }
    return this.#members.length < before;
  }

  status(): ProxyStatus[] {
    const now = steadyNow();
    return this.#members.map(({ proxy, requests, failures, readyAt }) => {
      const readyIn = Math.max(0, Math.ceil(readyAt - now));
      return { url: nameOf(proxy.url), state: readyIn ? 'benched' : 'ready', requests, failures, readyIn };
    });
  }

  covers(target: URL): boolean {
    if (target.protocol !== 'http:' && target.protocol !== 'https:') return false;
    const { allowed, denied } = this.#settings;
    return (allowed === '*' || isExempt(target, allowed)) && !isExempt(target, denied);
  }

  /** Prefers a proxy that this call has not `tried`, then any but the last one tried. Throws if none is ready. */
  take(tried: readonly PoolMember[], lastFailure?: unknown): PoolMember {
    const now = steadyNow();
    const isReady = (member: PoolMember): boolean => member.readyAt <= now;
    const member =
      this.#choose((each) => isReady(each) && !tried.includes(each)) ??
      this.#choose((each) => isReady(each) && each !== tried.at(-1)) ??
      this.#choose(isReady);
    if (!member) throw noProxyLeft(this.status(), lastFailure);
    member.requests += 1;
    return member;
  }

  recordSuccess(member: PoolMember): void {
    if (member.readyAt <= steadyNow()) member.failures = 0;
  }

  /** A cooldown does not reset the count, so a proxy that is still broken gets another after one failure. */
  recordFailure(member: PoolMember): void {
    const now = steadyNow();
    // Ignore failures of requests that started before the cooldown.
    if (member.readyAt > now) return;
    member.failures += 1;
    if (member.failures >= this.#settings.maxFailures) member.readyAt = now + this.#settings.cooldown;
  }

  #choose(suits: (member: PoolMember) => boolean): PoolMember | undefined {
    const members = this.#members;
    if (this.#settings.isRandom) {
      // Most proxies are usually ready, so a few guesses save going through a long list.
      for (let guess = 0; guess < Math.min(GUESSES, members.length); guess += 1) {
        const member = members[Math.floor(Math.random() * members.length)];
        if (suits(member)) return member;
      }
      const suitable = members.filter(suits);
      return suitable[Math.floor(Math.random() * suitable.length)];
    }
    for (let skipped = 0; skipped < members.length; skipped += 1) {
      const index = (this.#turn + skipped) % members.length;
      if (!suits(members[index])) continue;
      const used = (skipped === 0 ? this.#usedInTurn : 0) + 1;
      const isOver = used >= this.#settings.turnLength;
      this.#turn = isOver ? index + 1 : index;
      this.#usedInTurn = isOver ? 0 : used;
      return members[index];
    }
    return undefined;
  }
}

function noProxyLeft(proxies: ProxyStatus[], lastFailure: unknown): RezoError {
  const soonest = proxies.reduce((least, { readyIn }) => Math.min(least, readyIn), Infinity);
  const back = soonest === Infinity ? '' : `, and one is back in ${soonest}ms`;
  const reason = proxies.length === 0 ? 'the pool is empty' : `all in the pool are benched${back}`;
  const error = new RezoError(`No proxy is available: ${reason}`, 'ERR_PROXY_UNAVAILABLE');
  Object.assign(error, { isProxyError: true, isRetryable: false, isNetworkError: false, isTimeout: false });
  if (soonest < Infinity) error.retryAt = Date.now() + soonest;
  causedBy(error, lastFailure);
  return suggest(error, 'See proxyManager.status(). Add a proxy, or wait for the cooldown.');
}
