import type { Agent, RequestOptions } from 'node:http';
import type { AgentOptions } from 'node:https';
import type { Socket } from 'node:net';
import type { RequestConfig } from '../../core/types/config';
import { loadHttp, loadHttps } from '../../runtime/builtins';
import { define, memberOf } from '../../runtime/properties';
import { limitIdlePools } from './idle-pools';
import { keyOf } from './key';

/** Node's agent, with the members that its typings leave out. */
export interface NodeAgent extends Agent {
  options: AgentOptions & { proxyEnv?: object };
  getName(options: RequestOptions): string;
}

/** A part of an agent's pool. Requests share sockets only within one. */
export interface Partition {
  name: string;
  /** Milliseconds that a socket may stay idle. Unset, the agent decides. */
  idleLimit: number | undefined;
  /** It belongs to one of the program's functions. */
  hasFunction: boolean;
}

const PARTITION: unique symbol = Symbol('rezo.partition');

type PartitionedOptions = RequestOptions & { [PARTITION]?: Partition };

/** Where the proxy agents on npm keep their proxy. */
const PROXY_FIELDS: string[] = ['proxy', 'proxyUri', 'proxyOptions', 'getProxyForUrl', 'getResolver'];

const partitioned = new WeakSet<object>();
const globalTwins = new WeakMap<object, NodeAgent>();
const directAgents = new WeakMap<object, NodeAgent>();

export function agentFor(config: RequestConfig, secure: boolean): NodeAgent {
  return (secure ? config.httpsAgent : config.httpAgent) || flagFreeAgent(secure) || globalAgent(secure);
}

function globalAgent(secure: boolean): NodeAgent {
  return (secure ? loadHttps() : loadHttp()).globalAgent as NodeAgent;
}

/**
 * Under `NODE_USE_ENV_PROXY` the global agents read the environment by other rules than ours: they know neither
 * `all_proxy` nor SOCKS. This gives what the agent is without the flag, and `undefined` if the flag is not on.
 */
export function flagFreeAgent(secure: boolean): NodeAgent | undefined {
  const agent = globalAgent(secure);
  const environment = agent.options?.proxyEnv;
  return environment && environment === process.env ? directAgent(agent) : undefined;
}

/** Whether the agent opens its sockets in its own way, and so may not act on the options that it is given. */
export function connectsItself(agent: NodeAgent, secure: boolean): boolean {
  const plain = (secure ? loadHttps() : loadHttp()).Agent.prototype;
  return ['addRequest', 'createConnection'].some(
    (name) => Reflect.get(agent, name) !== Reflect.get(plain, name),
  );
}

/** Whether the agent has a proxy of its own. */
export function namesProxy(agent: object): boolean {
  return PROXY_FIELDS.some((name) => memberOf(agent as Record<string, unknown>, name));
}

/** Whether Node itself sends this agent's requests through the environment's proxy. */
export function readsProxyEnvironment({ options }: NodeAgent): boolean {
  if (!options?.proxyEnv || !Object.hasOwn(options, 'proxyEnv')) return false;
  return process.allowedNodeEnvironmentFlags.has('--use-env-proxy');
}

/** A copy of the agent that ignores the proxy environment, for a request whose proxy is already chosen. */
export function directAgent(agent: NodeAgent): NodeAgent {
  let twin = directAgents.get(agent);
  if (!twin) {
    const SameKind = agent.constructor as new (options: object) => NodeAgent;
    directAgents.set(agent, (twin = new SameKind({ ...agent.options, proxyEnv: undefined })));
  }
  // Programs add a CA to an agent's options at any moment.
  Object.assign(twin.options, agent.options, { proxyEnv: undefined });
  return twin;
}

/** Counts one of the agent's pools among those that belong to a function. */
export function limitIdleSockets(agent: NodeAgent, name: string): void {
  limitIdlePools(keyOf(agent) + name, () => agent.freeSockets?.[name]?.forEach((socket) => socket.destroy()));
}

/** Node's own global agent serves the whole process, so we change a twin of it, which has the same settings. */
function agentToPartition(agent: NodeAgent, secure: boolean): NodeAgent {
  const { Agent } = secure ? loadHttps() : loadHttp();
  if (agent !== globalAgent(secure) || agent.constructor !== Agent || connectsItself(agent, secure))
    return agent;
  if (!globalTwins.has(agent)) globalTwins.set(agent, new Agent(agent.options) as NodeAgent);
  const { options, maxSockets, maxFreeSockets, maxTotalSockets } = agent;
  const keepAlive: unknown = Reflect.get(agent, 'keepAlive');
  return Object.assign(globalTwins.get(agent)!, {
    options,
    keepAlive,
    maxSockets,
    maxFreeSockets,
    maxTotalSockets,
  });
}

/**
 * Node pools sockets by address and TLS settings only. This adds the partition to the agent's pool key. A
 * program's own agent is not replaced, so its other behaviour stays, and other requests are not affected.
 */
export function usePartition(options: PartitionedOptions, given: NodeAgent, partition: Partition): void {
  if (typeof given.getName !== 'function') return;
  const agent = agentToPartition(given, options.protocol === 'https:');
  if (agent !== given) options.agent = agent;
  options[PARTITION] = partition;
  if (partitioned.has(agent)) return;
  partitioned.add(agent);

  const { getName } = agent;
  define(agent, 'getName', {
    configurable: true,
    writable: true,
    value(this: NodeAgent, each?: PartitionedOptions): string {
      return getName.call(this, each!) + (each?.[PARTITION]?.name ?? '');
    },
  });
  agent.on('free', (socket: Socket, each?: PartitionedOptions) => {
    if (each?.[PARTITION]?.hasFunction) limitIdleSockets(agent, agent.getName(each));
    const limit = each?.[PARTITION]?.idleLimit;
    if (limit === undefined || !agent.freeSockets[agent.getName(each!)]?.includes(socket)) return;
    // Node has just set the agent's own timeout, or less if the server announced that it closes sooner.
    const announced = socket.timeout && socket.timeout !== agent.options.timeout ? socket.timeout : Infinity;
    if (limit === 0) socket.destroy();
    else socket.setTimeout(Math.min(limit, announced));
  });
}
