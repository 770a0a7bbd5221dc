import type { Agent, AgentOptions } from 'node:https';
import type { HopRequest, HopResponse } from '../../core/adapter/transport';
import { copyConfig } from '../../core/call/context';
import { notSupported } from '../../core/errors/failures';
import { agentFor, limitIdleSockets, type NodeAgent } from '../../net/connection/agents';
import { hasIdentity, keyOf } from '../../net/connection/key';
import { BoundedMap } from '../../runtime/bounded-map';
import { loadHttps } from '../../runtime/builtins';
import { httpTransport } from '../http1/http1';

/** The options of `http2.connect` that say whom to trust, who we are, or how strong the connection must be. */
const TLS_OPTIONS = new Set(
  `ca cert checkServerIdentity ciphers crl ecdhCurve key maxVersion minDHSize minVersion passphrase pfx
   rejectUnauthorized secureContext secureOptions secureProtocol servername sigalgs`.split(/\s+/),
);
const AGENTS_KEPT = 100;

const agents = new BoundedMap<string, Agent>(AGENTS_KEPT);

function createAgent(options: AgentOptions, hasFunction: boolean): Agent {
  const agent = new (loadHttps().Agent)(options) as NodeAgent & Agent;
  if (hasFunction) agent.on('free', (_socket, each) => limitIdleSockets(agent, agent.getName(each)));
  return agent;
}

/**
 * Sends over HTTP/1.1 under the TLS settings in `http2Options`. Without them, a server that the program does not
 * trust could be accepted. `bypassed` names an option that connects in its own way, and so cannot be given them.
 */
export function sendHttp1(request: HopRequest, bypassed?: string): Promise<HopResponse> {
  const { config, parsedUrl: url } = request;
  const given = Object.entries(config.http2Options ?? {}).filter(
    ([name, value]) => value != null && TLS_OPTIONS.has(name),
  );
  if (given.length === 0 || url.protocol !== 'https:') return httpTransport.send(request);
  if (bypassed) throw notSupported(bypassed, `with http2Options.${given[0][0]}`, config);
  const options = { ...agentFor(config, true).options, ...Object.fromEntries(given) };
  const key = keyOf(options);
  let httpsAgent = agents.get(key);
  if (!httpsAgent) agents.set(key, (httpsAgent = createAgent(options, hasIdentity(key))));
  return httpTransport.send({ ...request, config: copyConfig(config, { httpsAgent }) });
}
