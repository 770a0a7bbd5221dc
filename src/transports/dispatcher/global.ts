import type { HopRequest } from '../../core/adapter/transport';
import { copyConfig } from '../../core/call/context';
import type { RequestConfig } from '../../core/types/config';
import { flagFreeAgent } from '../../net/connection/agents';
import { takesManyWrites } from '../../net/http/resets';
import { versionOf } from '../../net/http/version';
import { loadHttp, loadHttps } from '../../runtime/builtins';
import type { Dispatcher } from './protocol';

// undici documents these two keys.
const GLOBAL_DISPATCHER: symbol = Symbol.for('undici.globalDispatcher.1');
const NEWER_GLOBAL_DISPATCHER: symbol = Symbol.for('undici.globalDispatcher.2');

/** undici's own time for an idle connection. */
const IDLE_LIMIT = 4000;

let agents: Pick<RequestConfig, 'httpAgent' | 'httpsAgent'> | undefined;
/** An Agent's settings are fixed when it is made. */
let knownBare: object | undefined;

export function givenDispatcher({ fetchOptions }: RequestConfig): Dispatcher | undefined {
  return (fetchOptions as { dispatcher?: Dispatcher } | undefined)?.dispatcher;
}

/** The newer one takes only undici 8's style of handler. Neither is set until fetch is first used. */
export function globalDispatcher(isNewer: boolean): Dispatcher | undefined {
  return (
    (isNewer && Reflect.get(globalThis, NEWER_GLOBAL_DISPATCHER)) ||
    Reflect.get(globalThis, GLOBAL_DISPATCHER)
  );
}

/** Whether the call itself rules HTTP/2 out. */
export function asksForHttp1(request: HopRequest): boolean {
  return versionOf(request, 2) === 1 && request.parsedUrl.protocol === 'https:';
}

/** Whether this is undici's Agent with no settings. Any other dispatcher may hold a proxy, a mock or TLS settings. */
export function isBareAgent(dispatcher: { dispatch: unknown }): boolean {
  if (dispatcher.dispatch !== Object.getPrototypeOf(dispatcher)?.dispatch) return false;
  if (dispatcher === knownBare) return true;
  // Node with undici 8 gives older versions its Agent inside this exported class.
  if (dispatcher.constructor?.name === 'Dispatcher1Wrapper') {
    const wrapped = Reflect.get(globalThis, NEWER_GLOBAL_DISPATCHER);
    return Boolean(wrapped) && wrapped.constructor !== dispatcher.constructor && isBareAgent(wrapped);
  }
  if (hasNoSettings(dispatcher)) knownBare = dispatcher;
  return dispatcher === knownBare;
}

/**
 * undici has no public way to read an Agent's settings, so this reads two private fields. If a version lacks
 * them, the answer is `false`, and the dispatcher is never bypassed.
 */
function hasNoSettings(dispatcher: object): boolean {
  // Agent directly extends the class that defines `destroyed`. Pools and subclasses of Agent do not.
  const base = Object.getPrototypeOf(Object.getPrototypeOf(dispatcher) ?? {});
  const keys = Object.getOwnPropertySymbols(dispatcher);
  const [options, factory] = ['options', 'factory'].map((name) =>
    keys.find((key) => key.description === name),
  );
  if (!base || !Object.hasOwn(base, 'destroyed') || !options || !factory) return false;
  if (Object.values(Reflect.get(dispatcher, options)).some((value) => value != null && value !== Infinity))
    return false;
  const plain = new (dispatcher.constructor as new () => object)();
  return Reflect.get(dispatcher, factory) === Reflect.get(plain, factory);
}

/** Whether the global dispatcher is the one that `NODE_USE_ENV_PROXY` installs, which would choose a proxy again. */
export function hasFlagDispatcher(): boolean {
  if (!flagFreeAgent(false)) return false;
  return globalDispatcher(true)?.constructor?.name.startsWith('EnvHttpProxyAgent') === true;
}

/**
 * undici cannot abort a connection that is still opening, and loses a response that arrives during an upload. A
 * request at risk of either goes over `node:http`, unless the program has configured a dispatcher.
 */
export function shouldBypassUndici(request: HopRequest): boolean {
  const { config, handle, body } = request;
  if (hasFlagDispatcher()) return true;
  if (!(handle.timed || config.signal || config.cancelToken || takesManyWrites(body))) return false;
  return [globalDispatcher(false), globalDispatcher(true)].every((each) => !each || isBareAgent(each));
}

/** Uses our own agents. Settings on Node's global agents do not apply to fetch, so they must not apply here. */
export function withBareAgents(request: HopRequest): HopRequest {
  const options = { keepAlive: true, timeout: IDLE_LIMIT };
  agents ??= { httpAgent: new (loadHttp().Agent)(options), httpsAgent: new (loadHttps().Agent)(options) };
  return { ...request, config: copyConfig(request.config, agents) };
}
