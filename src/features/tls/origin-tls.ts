import type { ConnectionOptions, SecureContextOptions, TLSSocket } from 'node:tls';
import {
  addressOf,
  AxiosHeaders,
  headerOf,
  type HopRequest,
  notSupported,
  ownOriginOf,
  type RequestConfig,
  type RezoError,
} from '../../core/index';
import { digestOfText, keyOf } from '../../net/connection/key';
import type { OriginTls } from '../../net/connection/settings';
import { bare } from '../../runtime/properties';
import { badSetting, checkSettings } from './checks';
import { checkContext, contextFor, contextOptions } from './context';
import { hashesOf, pinMismatch, pinnedInClear, pinsOf } from './pins';
import type { TlsOptions } from './types';

/** The options that Node reads when it makes a context, and ignores when it is given one. */
const CONTEXT_OPTION =
  /^(ca|cert|key|pfx|passphrase|crl|ciphers|sigalgs|ecdhCurve|m(in|ax)Version|secure(Protocol|Options)|clientCertEngine|privateKey\w+|allowPartialTrustChain)$/;

/** For each setting, the options of an agent that decide the same thing. */
const CONFLICTS: [setting: keyof TlsOptions, rivals: (keyof ConnectionOptions)[]][] = [
  ['ca', ['ca', 'secureContext']],
  ['extraCa', ['secureContext']],
  ['cert', ['cert', 'key', 'pfx', 'secureContext']],
  ['pfx', ['cert', 'key', 'pfx', 'secureContext']],
  ['minVersion', ['minVersion', 'secureProtocol', 'secureContext']],
  ['servername', ['servername']],
  ['pins', ['session']],
];

/** Stands for all that goes into a context. It is hashed, because pool names show when a request is logged. */
function contextId(settings: TlsOptions, inherited: SecureContextOptions): string {
  const { ca, extraCa, cert, key, pfx, passphrase, minVersion } = settings;
  return digestOfText(keyOf([ca, extraCa, cert, key, pfx, passphrase, minVersion, inherited]));
}

/** The settings as they apply to one hop. */
class HopTls implements OriginTls {
  readonly servername: string | undefined;
  readonly pins: string[] | undefined;
  readonly #settings: TlsOptions;
  readonly #request: HopRequest;

  constructor(settings: TlsOptions, request: HopRequest) {
    const named = headerOf(request.headers, 'host')?.replace(/:\d+$/, '');
    this.servername = settings.servername ?? undefined;
    this.pins = pinsOf(settings, [request.parsedUrl.hostname, this.servername, named]);
    this.#settings = settings;
    this.#request = request;
  }

  get id(): string {
    return keyOf([contextId(this.#settings, {}), this.servername, this.pins]);
  }

  contextOptions(agent: ConnectionOptions): SecureContextOptions {
    this.#refuseConflict(agent);
    const inherited = inheritedFrom(agent);
    checkContext(contextId(this.#settings, inherited), this.#settings, inherited, this.#request.config);
    return contextOptions(this.#settings, inherited);
  }

  connectOptions(agent: ConnectionOptions): ReturnType<OriginTls['connectOptions']> {
    this.#refuseConflict(agent);
    const inherited = inheritedFrom(agent);
    const id = contextId(this.#settings, inherited);
    const secureContext =
      agent.secureContext ?? contextFor(id, this.#settings, inherited, this.#request.config);
    const options: ConnectionOptions = { secureContext };
    if (this.servername) options.servername = this.servername;
    // A resumed session shows no chain to check. This outranks the session that an agent has kept.
    if (this.pins) options.session = undefined;
    return { options, pool: keyOf([id, agent.secureContext, this.servername, this.pins]) };
  }

  checkPins(socket: TLSSocket): RezoError | undefined {
    if (!this.pins) return undefined;
    const seen = hashesOf(socket);
    return seen.some((hash) => this.pins!.includes(hash)) ? undefined : this.mismatch(seen);
  }

  mismatch(seen: string[]): RezoError {
    return pinMismatch(this.#request.parsedUrl.hostname, seen);
  }

  #refuseConflict(agent: ConnectionOptions): void {
    const { config, proxy } = this.#request;
    for (const [name, rivals] of CONFLICTS) {
      if (!this.#settings[name]) continue;
      // The agent's authorities are then for the proxy.
      const servesProxy = (rival: string): boolean => rival === 'ca' && proxy?.url.protocol === 'https:';
      const differs = (rival: keyof ConnectionOptions): boolean =>
        keyOf(agent[rival]) !== keyOf(Reflect.get(this.#settings, rival));
      const rival = rivals.find((each) => agent[each] != null && !servesProxy(each) && differs(each));
      if (!rival) continue;
      const owner = Reflect.get(config.http2Options ?? {}, rival) ? 'http2Options' : 'the https agent';
      throw badSetting(`tls.${name} conflicts with the ${rival} of ${owner}: set it in one place`, config);
    }
  }
}

function inheritedFrom(agent: ConnectionOptions): SecureContextOptions {
  const options: Record<string, unknown> = {};
  for (const name of Object.keys(agent) as (keyof ConnectionOptions)[])
    if (agent[name] != null && CONTEXT_OPTION.test(name)) options[name] = agent[name];
  return options;
}

/** Also reads the keys and certificates, so that a bad one fails where it was written. */
export function checkFully(given: TlsOptions): void {
  const settings = bare({ ...given });
  checkSettings(settings);
  checkContext(contextId(settings, {}), settings, {});
}

/** Without TLS there is no key to check, so a pinned host gets nothing. */
export function refuseInClear({ parsedUrl: url, config, headers }: HopRequest): void {
  if (url.protocol !== 'http:') return;
  const settings = bare({ ...(config.tls as TlsOptions) });
  if (!settings.pins) return;
  const names = [url.hostname, headerOf(headers, 'host')];
  // The call's own host may be pinned under another name, which a redirect drops.
  const address = addressOf(config);
  if (URL.canParse(address) && new URL(address).hostname === url.hostname)
    names.push(settings.servername, String(AxiosHeaders.from(config.headers).get('host') ?? ''));
  const hosts = names.map((name) => name?.replace(/:\d+$/, ''));
  if (pinsOf(settings, hosts)) throw pinnedInClear(url.hostname);
}

export function tlsForHops(
  given: TlsOptions,
  config: RequestConfig,
): (request: HopRequest) => OriginTls | undefined {
  const settings = bare({ ...given });
  checkSettings(settings, config);
  return (request) => {
    if (request.parsedUrl.protocol !== 'https:') return undefined;
    // Their TLS is not Node's, and takes some of these options without acting on them.
    if (process.versions.bun || process.versions.deno) throw notSupported('tls', 'by this runtime', config);
    const isForOneOrigin = settings.cert || settings.pfx || settings.servername;
    if (!isForOneOrigin || (!request.leftOrigin && ownOriginOf(request.config)))
      return new HopTls(settings, request);
    // Another origin is verified in the same way, but gets neither the client certificate nor `servername`.
    const { ca, extraCa, minVersion, pins } = settings;
    return new HopTls(bare({ ca, extraCa, minVersion, pins }), request);
  };
}
