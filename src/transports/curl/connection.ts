import type { AgentOptions } from 'node:https';
import type { LookupAddress } from 'node:dns';
import type { HopRequest } from '../../core/adapter/transport';
import { notSupported } from '../../core/errors/failures';
import { agentFor } from '../../net/connection/agents';
import { resolverOf } from '../../net/connection/lookup';
import { checkSettings, permittedSocketPath, rejectUnauthorizedOf } from '../../net/connection/options';
import { localAddressOf, tlsOf } from '../../net/connection/socket-options';
import { isForwarded } from '../../net/connection/through-proxy';
import { versionOf } from '../../net/http/version';
import { hostOf, isPac, portOf } from '../../net/proxy/address';
import { proxyFailed } from '../../net/proxy/failures';
import { loadHttp, loadHttps, loadNet } from '../../runtime/builtins';
import { fileBytes, ON_CURL, type Setting } from './config';
import { logsFrames } from './frames';
import { type FileSetting, originSettings } from './tls';

export interface CurlConnection {
  settings: Setting[];
  files: FileSetting[];
}

/** The agent options that curl is given, and those that only affect a pool, which curl does not use. */
const KNOWN_AGENT_OPTION =
  /^(ca|rejectUnauthorized|m(in|ax)Version|family|keepAlive\w*|max\w*(Sockets|Sessions)|scheduling|timeout|noDelay|defaultPort|protocol)$/;

/** How to reach the server. Throws for an option that curl would bypass. */
export async function connectionOf(request: HopRequest): Promise<CurlConnection> {
  const { config, parsedUrl: url, proxy } = request;
  checkSettings(config);
  if (config.transport) throw notSupported('transport', ON_CURL, config);
  const secure = url.protocol === 'https:' || proxy?.url.protocol === 'https:';
  const options = agentOptions(request, secure);
  const localAddress = localAddressOf(request);
  // The family is also the origin's where curl resolves it for a SOCKS proxy.
  const boundFamily = !proxy && localAddress && loadNet().isIP(localAddress);
  const family = String(config.family || options.family || boundFamily || '').slice(-1);
  const tls = tlsOf(request);
  const ofOrigin = tls?.contextOptions(options) ?? options;
  const settings = [...(await versionSettings(request)), ...proxySettings(request)];
  const files: FileSetting[] = [];
  if (secure) settings.push(...tlsSettings(request, options, ofOrigin));
  if (secure && ofOrigin.ca) files.push(['cacert', [ofOrigin.ca].flat().join('\n')]);
  if (proxy && secure && options.ca) files.push(['proxy-cacert', [options.ca].flat().join('\n')]);
  if (tls) {
    const own = originSettings(request, tls, ofOrigin);
    settings.push(...own.settings);
    files.push(...own.files);
  }
  if (localAddress) settings.push(['interface', `host!${localAddress}`]);
  // curl would drop a lookup's answer of the other family, and ask the system instead.
  if (family && !resolverOf(config)) settings.push([family === '6' ? 'ipv6' : 'ipv4']);
  if (config.socketPath) settings.push(socketSetting(permittedSocketPath(config)));
  else settings.push(...(await addressSettings(request, Number(family))));
  return { settings, files };
}

function agentOptions({ config }: HopRequest, secure: boolean): AgentOptions {
  const name = secure ? 'httpsAgent' : 'httpAgent';
  const agent = agentFor(config, secure);
  const { prototype } = (secure ? loadHttps() : loadHttp()).Agent;
  if (Object.getPrototypeOf(agent) !== prototype || Object.hasOwn(agent, 'createConnection'))
    throw notSupported(`An ${name} that makes its own connections`, ON_CURL, config);
  const options = Object.assign(Object.create(null), agent.options);
  const unknown = Object.keys(options).find((key) => options[key] != null && !KNOWN_AGENT_OPTION.test(key));
  if (unknown) throw notSupported(`The ${unknown} option of ${name}`, ON_CURL, config);
  return options;
}

async function versionSettings(request: HopRequest): Promise<Setting[]> {
  const { config } = request;
  const version = versionOf(request);
  if (version === 1) return [['http1.1']];
  const option = Object.keys(config.http2Options ?? {}).find((name) => name !== 'sessionTimeout');
  if (option) throw notSupported(`http2Options.${option}`, ON_CURL, config);
  if (isForwarded(request)) throw notSupported('Cleartext HTTP/2 through an HTTP proxy', ON_CURL, config);
  const setting: Setting = [version === 2 ? 'http2-prior-knowledge' : 'http2'];
  if (await logsFrames()) return [setting, ['trace-config', 'http/2']];
  // Where there is a choice, an older curl uses the version on which it notices a cut body.
  return [version === 2 ? setting : ['http1.1']];
}

function proxySettings({ proxy, config }: HopRequest): Setting[] {
  if (!proxy) return [['proxy', '']];
  if (isPac(proxy.url)) throw notSupported('A PAC proxy', ON_CURL, config);
  if (config.socketPath) throw notSupported('socketPath with a proxy', ON_CURL, config);
  const { protocol, hostname, username, password } = proxy.url;
  const login = protocol.startsWith('socks') && (username || password) ? `${username}:${password}@` : '';
  const scheme = protocol === 'socks:' ? 'socks5h:' : protocol;
  return [['proxy', `${scheme}//${login}${hostname}:${portOf(proxy.url)}`]];
}

function tlsSettings(
  { config, proxy }: HopRequest,
  options: AgentOptions,
  ofOrigin: AgentOptions,
): Setting[] {
  const settings: Setting[] = [];
  if (rejectUnauthorizedOf(config, options) === false) settings.push(['insecure'], ['proxy-insecure']);
  const [least, most] = (['minVersion', 'maxVersion'] as const).map((name) => {
    const given = ofOrigin[name];
    if (given == null) return undefined;
    // The agent's limits hold for a proxy too, and curl cannot set those.
    if (options[name] && proxy?.url.protocol === 'https:')
      throw notSupported(`${name} with an https proxy`, ON_CURL, config);
    if (!/^TLSv1(\.[123])?$/.test(given)) throw notSupported(`This ${name}`, ON_CURL, config);
    return given.slice(4).padEnd(3, '.0');
  });
  if (least) settings.push([`tlsv${least}`]);
  if (most) settings.push(['tls-max', most]);
  return settings;
}

function socketSetting(path: string): Setting {
  if (path[0] === '\0') return ['abstract-unix-socket', fileBytes(path.slice(1))];
  return ['unix-socket', fileBytes(path)];
}

/** Runs `lookup` or `dnsCache` for each name that curl would resolve, and pins curl to the answers. */
async function addressSettings(
  { config, parsedUrl: url, proxy, handle }: HopRequest,
  family: number,
): Promise<Setting[]> {
  const resolver = resolverOf(config);
  if (!resolver) return [];
  const hosts = !proxy ? [url] : /^socks[45]:$/.test(proxy.url.protocol) ? [proxy.url, url] : [proxy.url];
  const settings: Setting[] = [];
  for (const host of hosts.filter((each) => !loadNet().isIP(hostOf(each)))) {
    const found = await new Promise<LookupAddress[]>((resolve, reject) => {
      resolver.lookup(host.hostname, { all: true, family }, (error, addresses) => {
        if (error) reject(host === url ? error : proxyFailed(host, error));
        else resolve(addresses as LookupAddress[]);
      });
    });
    const addresses = found.map(({ address }) => {
      const version = loadNet().isIP(address);
      if (version) return version === 6 ? `[${address}]` : address;
      throw Object.assign(new Error(`Invalid IP address: ${address}`), { code: 'ERR_INVALID_IP_ADDRESS' });
    });
    settings.push(['resolve', `${host.hostname}:${portOf(host)}:${addresses.join(',')}`]);
    handle.resolved();
  }
  return settings;
}
