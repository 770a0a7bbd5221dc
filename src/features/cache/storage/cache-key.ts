import type { HopRequest, Transport } from '../../../core/adapter/transport';
import { settingsOf } from '../../../core/call/context';
import { isSecretName, ownSecrets } from '../../../core/errors/secrets';
// It declares `Settings.guard`, and no other file of the browser builds imports it.
import type {} from '../../../net/connection/lookup';
import { lookupOf } from '../../../net/connection/settings';
import { defaultTrust } from '../../../net/connection/trust';
import { hasOwn } from '../../../runtime/properties';
import { toBase64 } from './format';

const TLS_SETTING =
  /^(ca|cert|key|pfx|crl|rejectUnauthorized|checkServerIdentity|servername|secure(Context|Protocol|Options)|minVersion|ciphers|socketPath|lookup|createConnection)$/;
/** A shorter value could appear in a header by chance. */
const SHORTEST_SECRET = 6;

const descriptions = new WeakMap<object, string>();

/** Describes a setting, so that only equal settings look equal. An opaque object gets a unique id. */
function describe(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(describe);
  if (!value || (typeof value !== 'object' && typeof value !== 'function')) return value;
  if (!descriptions.has(value))
    descriptions.set(value, value instanceof Uint8Array ? toBase64(value) : `${Date.now()}:${Math.random()}`);
  return descriptions.get(value);
}

function describeSettings(options: object | undefined): unknown {
  const settings = Object.entries(options ?? {}).filter(
    ([name, value]) => value != null && TLS_SETTING.test(name),
  );
  return settings.length > 0 ? describe(settings) : undefined;
}

/** Node's own agents are told apart by their settings, so that other processes find the same entries. */
function describeAgent(agent: { options?: object } | undefined): unknown {
  const isPlain = agent?.constructor?.name === 'Agent' && agent.options && !hasOwn(agent, 'createConnection');
  return isPlain ? describeSettings(agent.options) : describe(agent);
}

/** All besides its headers that can change a request's identity, the servers it trusts, or the bytes it gets. */
function describeConnection(request: HopRequest, transport: Transport): unknown[] {
  const { config, url } = request;
  const tls = settingsOf(config).tlsFor?.(request);
  const trust = url.protocol === 'https:' ? defaultTrust() : undefined;
  const { dispatcher, integrity } = (config.fetchOptions ?? {}) as Record<string, unknown>;
  return [
    Boolean(transport.webTypes),
    config.decompress !== false,
    Boolean(config.insecureHTTPParser),
    trust && (settingsOf(config).rejectUnauthorized ?? !trust.isUnchecked),
    describeAgent(trust ? (config.httpsAgent ?? trust.agent) : config.httpAgent),
    config.http2Options && describeSettings(config.http2Options),
    config.socketPath && [config.socketPath, config.allowedSocketPaths],
    describe(lookupOf(config)),
    describe(config.transport),
    describe(config.env?.fetch),
    describe(config.protocols?.[url.protocol]),
    describe(dispatcher),
    integrity,
    ...(tls ? [tls.id] : []),
  ];
}

/** `params` leaves an apostrophe as it is, and the URL parser escapes it. */
export function urlKey({ protocol, host }: URL, path: string): string {
  return `${protocol}//${host}${path.replace(/'/g, '%27')}`;
}

/** The parts of a request that decide which stored response fits it. Any of them may hold a credential. */
export class CacheKey {
  readonly url: string;
  /** Who is asking, and over what kind of connection. */
  readonly identity: string;
  /** The request's headers, by their names in lower case. */
  readonly headers: Map<string, string> = new Map();
  /** The names that the config marks as secret. */
  readonly ownSecrets: string[];

  constructor(request: HopRequest, transport: Transport) {
    const { config, headers } = request;
    this.url = urlKey(request.url, request.path);
    this.ownSecrets = config.sensitiveHeaders || config.redact ? ownSecrets(config) : [];
    const credentials: string[] = [];
    for (const spelling of Object.keys(headers)) {
      const name = spelling.toLowerCase();
      const value = String(headers[spelling]);
      this.headers.set(name, value);
      // A signature differs with each request, so its signer says who is asking.
      const credential = name === 'authorization' ? (request.identity ?? value) : value;
      if (name === 'host' || this.#isSecret(name)) credentials.push(`${name}:${credential}`);
    }
    const identity: unknown[] = [credentials.sort(), describeConnection(request, transport)];
    // Added only where there is one, so that the entries already in a store keep their keys.
    const { guard } = settingsOf(config);
    if (guard) identity.push(guard.id);
    this.identity = JSON.stringify(identity);
  }

  /** The request's values of the named headers, as one string. */
  select(names: string[]): string {
    if (names.length === 0) return '';
    const lists = names.map((name) => this.headers.get(name)?.split(','));
    return JSON.stringify(lists.map((list) => list?.map((part) => part.trim()).join()));
  }

  /** The values of the request's credentials. */
  secrets(): string[] {
    const parameters = Array.from(this.url.matchAll(/[?&]([^=&?]*)=([^&]*)/g), (match) => match.slice(1));
    return [...this.headers, ...parameters]
      .filter(([name]) => this.#isSecret(name))
      .flatMap(([, value]) => [value, value.replace(/^\w+ /, '')])
      .filter((value) => value.length >= SHORTEST_SECRET);
  }

  #isSecret(name: string): boolean {
    return isSecretName(name, this.ownSecrets) || name.endsWith('-key');
  }
}
