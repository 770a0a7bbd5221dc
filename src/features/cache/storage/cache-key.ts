import {
  badOption,
  decodeEscapes,
  type HopRequest,
  identityHeaders,
  isSecret,
  looksLikeCredential,
  ownSecrets,
  routeOf,
  settingsOf,
  type Transport,
  withoutRelease,
} from '../../../core/index';
// It declares `Settings.guard`, and no other file of the browser builds imports it.
import type {} from '../../../net/connection/lookup';
import { lookupOf } from '../../../net/connection/settings';
import { defaultTrust } from '../../../net/connection/trust';
import { hasOwn } from '../../../runtime/properties';
import { decodeNamed } from '../../../runtime/text/decode';
import type { Policy } from '../rules/policy';
import type { BodyKey } from './body-key';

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
    descriptions.set(
      value,
      value instanceof Uint8Array ? decodeNamed(value, 'base64')! : `${Date.now()}:${Math.random()}`,
    );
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
  const { config, parsedUrl: url } = request;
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

/** What the `key` option says. Any spelling finds a header, since a missed one would give all users one key. */
function chosenIdentity(request: HopRequest, fields: Map<string, string>, { key }: Policy): string {
  const headers = new Proxy(Object.fromEntries(fields), {
    get: (_all, name) => fields.get(String(name).toLowerCase()),
  });
  const chosen: unknown = key!({ method: request.method, url: request.url, headers });
  if (typeof chosen === 'string') return chosen;
  throw badOption('The result of cache.key', 'a string', chosen, request.config);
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
  readonly policy: Policy;
  /** Only a POST has one. */
  readonly body: BodyKey | undefined;
  readonly #identityHeaders: Map<string, string>;
  readonly #connection: unknown[];

  constructor(request: HopRequest, transport: Transport, policy: Policy, body?: BodyKey) {
    const { config, headers } = request;
    this.policy = policy;
    this.body = body;
    this.url = urlKey(request.parsedUrl, request.path);
    this.ownSecrets = config.sensitiveHeaders || config.redact ? ownSecrets(config) : [];
    for (const name of Object.keys(headers)) this.headers.set(name.toLowerCase(), String(headers[name]));
    this.#identityHeaders = policy.key ? new Map() : identityHeaders(request, this.ownSecrets);
    // Each further part is added only where there is one, so that the entries in a store keep their keys.
    this.#connection = [describeConnection(request, transport)];
    const guard = settingsOf(config).guard?.id;
    const route = policy.key ? { key: chosenIdentity(request, this.headers, policy) } : routeOf(request);
    if (guard !== undefined) this.#connection.push(guard);
    if (route !== undefined) this.#connection.push(route);
    if (body) {
      this.#connection.push({ post: body.parts });
      for (const name of body.headers) this.#identityHeaders.delete(name);
    }
    this.identity = this.identityWithout([]);
  }

  /** The headers that are a part of the identity, but no credentials. */
  get ordinaryHeaders(): string[] {
    return [...this.#identityHeaders]
      .filter(([name, value]) => name !== 'host' && !isSecret(name, value, this.ownSecrets))
      .map(([name]) => name);
  }

  identityWithout(names: string[]): string {
    const lines: string[] = [];
    for (const [name, value] of this.#identityHeaders)
      if (!names.includes(name)) lines.push(`${name}:${value}`);
    return JSON.stringify([lines.sort(), ...this.#connection]);
  }

  /** The request's values of the named headers, as one string. */
  select(names: string[]): string {
    if (names.length === 0) return '';
    const lists = names.map((name) => this.headers.get(name)?.split(','));
    return JSON.stringify(lists.map((list) => list?.map((part) => withoutRelease(part.trim())).join()));
  }

  /** The values of the request's credentials. */
  secrets(): string[] {
    const parameters = Array.from(this.url.matchAll(/[?&]([^=&?]*)=([^&]*)/g), (match) => match.slice(1));
    const cookies = this.headers.get('cookie')?.match(/=[^;]*/g) ?? [];
    return [...this.headers, ...parameters]
      .filter(([name, value]) => isSecret(name, value, this.ownSecrets))
      .flatMap(([, value]) => [value, decodeEscapes(value), value.replace(/^\w+ /, '')])
      .concat(cookies.map((each) => each.slice(1)).filter(looksLikeCredential))
      .filter((value) => value.length >= SHORTEST_SECRET);
  }
}
