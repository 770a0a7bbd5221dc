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
const defaults = new WeakSet<object>();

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

/** Runs `load`, which loads a copy of undici. A global dispatcher that appears meanwhile is undici's default. */
export function noteDefaults<T>(load: () => T): T {
  const before = globalDispatchers();
  const loaded = load();
  for (const each of globalDispatchers()) if (!before.includes(each)) defaults.add(each);
  return loaded;
}

/** No public interface shows a dispatcher's settings. So any that we did not see made may hold a proxy, a mock or a CA. */
export function isKnownDefault(dispatcher: Dispatcher): boolean {
  return defaults.has(dispatcher) && !Object.hasOwn(dispatcher, 'dispatch');
}

function globalDispatchers(): Dispatcher[] {
  return [globalDispatcher(false), globalDispatcher(true)].filter((each) => each !== undefined);
}

/** Whether the global dispatcher is the one that `NODE_USE_ENV_PROXY` installs, which would choose a proxy again. */
export function hasFlagDispatcher(): boolean {
  if (!flagFreeAgent(false)) return false;
  return globalDispatcher(true)?.constructor?.name.startsWith('EnvHttpProxyAgent') === true;
}

export function mayStop({ config, handle }: HopRequest): boolean {
  return Boolean(handle.timed || config.signal || config.cancelToken);
}

/**
 * undici cannot abort a connection that is still opening, and loses a response that arrives during an upload. A
 * request at risk of either goes over `node:http`, unless the dispatcher may be the program's.
 */
export function shouldBypassUndici(request: HopRequest): boolean {
  if (hasFlagDispatcher()) return true;
  if (!mayStop(request) && !takesManyWrites(request.body)) return false;
  return globalDispatchers().every(isKnownDefault);
}

/** Uses our own agents. Settings on Node's global agents do not apply to fetch, so they must not apply here. */
export function withBareAgents(request: HopRequest): HopRequest {
  const options = { keepAlive: true, timeout: IDLE_LIMIT };
  agents ??= { httpAgent: new (loadHttp().Agent)(options), httpsAgent: new (loadHttps().Agent)(options) };
  return { ...request, config: copyConfig(request.config, agents) };
}
