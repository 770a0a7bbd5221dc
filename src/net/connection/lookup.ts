import type { LookupAddress } from 'node:dns';
import type { LookupFunction } from 'node:net';
import type { HopRequest, Transport } from '../../core/adapter/transport';
import { settingsOf } from '../../core/call/context';
import { checkOption, FUNCTION } from '../../core/config/checks';
import type { RequestConfig } from '../../core/types/config';
import { loadDns } from '../../runtime/builtins';
import { inMicrotask } from '../../runtime/turns';
import { lookupOf } from './settings';

export interface Resolver {
  /** In the form that `net.connect` takes. */
  lookup: LookupFunction;
  /** Keeps the sockets of different lookups and guards apart in the pool. The system's resolver is 0. */
  id: number | string;
}

/** Decides where a call may connect. */
export interface AddressGuard {
  /** The same for guards with equal rules. Only those share connections and cached responses. */
  readonly id: string;
  /** Makes the final check of a hop, once its proxy is chosen. Throws, or gives the request to send. */
  admit(request: HopRequest, transport: Transport): HopRequest;
  /** Gives a resolver that fails for an answer that must not be connected to. */
  protect(resolver: Resolver, config: RequestConfig): Resolver;
}

declare module '../../core/call/context' {
  interface Settings {
    guard?: AddressGuard;
  }
}

type GivenResolver = Resolver & { id: number };

type AnyLookup = (hostname: string, options: object, callback: Answer) => PromiseLike<unknown> | undefined;
type Answer = (error: unknown, found?: unknown) => void;

const resolvers = new WeakMap<object, GivenResolver>();
let resolverCount = 0;

const systemLookup: LookupFunction = (...query) => (loadDns().lookup as LookupFunction)(...query);

export function resolverOf(config: RequestConfig): Resolver | undefined {
  const given = givenResolver(config);
  const { wrapLookup, guard } = settingsOf(config);
  if (!wrapLookup && !guard) return given;
  const { lookup, id } = given ?? { lookup: systemLookup, id: 0 };
  const resolver = { lookup: wrapLookup?.(lookup, id) ?? lookup, id };
  // The guard is outermost, so it also judges the answers that were remembered.
  return guard?.protect(resolver, config) ?? resolver;
}

function givenResolver(config: RequestConfig): GivenResolver | undefined {
  const given = lookupOf(config);
  if (!given) return undefined;
  checkOption('lookup', given, FUNCTION, config);
  let resolver = resolvers.get(given);
  if (!resolver)
    resolvers.set(given, (resolver = { lookup: normalise(given as AnyLookup), id: ++resolverCount }));
  return resolver;
}

/** A lookup may call back or return a promise, with one address or many, whatever Node asked for. */
function normalise(lookup: AnyLookup): LookupFunction {
  return (hostname, options, callback) => {
    let answered = false;
    const answer: Answer = (error, found) => {
      if (answered) return;
      answered = true;
      const addresses = error ? [] : addressesOf(found);
      // The callback waits, because the socket has no error listener yet.
      if (addresses.length === 0)
        void inMicrotask(() => callback((error as Error) || notFound(hostname), ''));
      else if (options.all) void inMicrotask(() => callback(null, addresses));
      else void inMicrotask(() => callback(null, addresses[0].address, addresses[0].family));
    };
    try {
      lookup(hostname, options, answer)?.then?.(
        (found) => (found !== undefined || lookup.length < 3) && answer(null, found),
        (error) => answer(error),
      );
    } catch (error) {
      answer(error);
    }
  };
}

function addressesOf(found: unknown): LookupAddress[] {
  return [found].flat(2).flatMap((entry) => {
    const address = typeof entry === 'string' ? entry : (entry as LookupAddress | undefined)?.address;
    return typeof address === 'string' ? { address, family: address.includes(':') ? 6 : 4 } : [];
  });
}

function notFound(hostname: string): Error {
  return Object.assign(new Error(`lookup gave no address for ${hostname}`), { code: 'ENOTFOUND', hostname });
}
