import type { HopRequest } from '../../core/adapter/transport';
import type { RequestConfig } from '../../core/types/config';
import { takesManyWrites } from '../../net/http/resets';
import { loadHttp, loadHttps } from '../../runtime/builtins';

export const GLOBAL_DISPATCHER: symbol = Symbol.for('undici.globalDispatcher.1');
export const NEWER_GLOBAL_DISPATCHER: symbol = Symbol.for('undici.globalDispatcher.2');

/** undici's own time for an idle connection. */
const IDLE_LIMIT = 4000;

let agents: Pick<RequestConfig, 'httpAgent' | 'httpsAgent'> | undefined;
/** An Agent's settings are fixed when it is made. */
let knownBare: object | undefined;

function fieldOf(dispatcher: object, name: string): unknown {
  const key = Object.getOwnPropertySymbols(dispatcher).find(({ description }) => description === name);
  return key && Reflect.get(dispatcher, key);
}

/** Whether the global dispatcher is a bare Agent. Anything else may hold a proxy, a mock or TLS settings. */
function isUnconfigured(key: symbol): boolean {
  const dispatcher: { dispatch: unknown } | undefined = Reflect.get(globalThis, key);
  // Node makes its own when fetch is first used.
  return !dispatcher || isBareAgent(dispatcher);
}

function isPatched(dispatcher: { dispatch: unknown }): boolean {
  return dispatcher.dispatch !== Object.getPrototypeOf(dispatcher)?.dispatch;
}

export function isBareAgent(dispatcher: { dispatch: unknown }): boolean {
  if (isPatched(dispatcher)) return false;
  if (dispatcher === knownBare) return true;
  // A Node that has undici 8 offers its Agent to older versions inside this.
  if (dispatcher.constructor?.name === 'Dispatcher1Wrapper') {
    const wrapped = Reflect.get(globalThis, NEWER_GLOBAL_DISPATCHER);
    return wrapped?.constructor?.name === 'Agent' && isBareAgent(wrapped);
  }
  if (hasNoSettings(dispatcher)) knownBare = dispatcher;
  return dispatcher === knownBare;
}

function hasNoSettings(dispatcher: object): boolean {
  const options = dispatcher.constructor?.name === 'Agent' && fieldOf(dispatcher, 'options');
  return (
    Boolean(options) &&
    (fieldOf(dispatcher, 'factory') as { name?: string } | undefined)?.name === 'defaultFactory' &&
    Object.values(options as object).every((value) => value == null || value === Infinity)
  );
}

export function usesDefaultDispatcher({ config }: HopRequest): boolean {
  if ((config.fetchOptions as { dispatcher?: unknown } | undefined)?.dispatcher) return false;
  return isUnconfigured(GLOBAL_DISPATCHER) && isUnconfigured(NEWER_GLOBAL_DISPATCHER);
}

/**
 * undici cannot give up a connection that it is still opening, and loses an answer that comes in mid-upload.
 * A request that could meet either goes over `node:http`, provided that this bypasses nothing.
 */
export function outgrowsDefaultDispatcher(request: HopRequest): boolean {
  const { config, handle, body } = request;
  if (!(handle.timed || config.signal || config.cancelToken || takesManyWrites(body))) return false;
  return usesDefaultDispatcher(request);
}

/** Not Node's global agents: what is set on those does not apply to fetch, and a timeout must not change that. */
export function withBareAgents(request: HopRequest): HopRequest {
  const options = { keepAlive: true, timeout: IDLE_LIMIT };
  agents ??= { httpAgent: new (loadHttp().Agent)(options), httpsAgent: new (loadHttps().Agent)(options) };
  return { ...request, config: Object.assign(Object.create(request.config), agents) };
}
