import type { Agent, RequestOptions } from 'node:http';
import type { AgentOptions } from 'node:https';
import type { Socket } from 'node:net';
import type { RequestConfig } from '../../core/types/config';
import { loadHttp, loadHttps } from '../../runtime/builtins';
import { define } from '../../runtime/properties';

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
}

const PARTITION: unique symbol = Symbol('rezo.partition');

type PartitionedOptions = RequestOptions & { [PARTITION]?: Partition };

const partitioned = new WeakSet<object>();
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

/**
 * Node pools sockets by address and TLS settings only. This adds the partition to the agent's pool key. The
 * agent is not replaced, so its other behaviour stays, and other requests are not affected.
 */
export function usePartition(options: PartitionedOptions, agent: NodeAgent, partition: Partition): void {
  if (typeof agent.getName !== 'function') return;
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
    const limit = each?.[PARTITION]?.idleLimit;
    if (limit === undefined || !agent.freeSockets[agent.getName(each!)]?.includes(socket)) return;
    // Node has just set the agent's own timeout, or less if the server announced that it closes sooner.
    const announced = socket.timeout && socket.timeout !== agent.options.timeout ? socket.timeout : Infinity;
    if (limit === 0) socket.destroy();
    else socket.setTimeout(Math.min(limit, announced));
  });
}
