import type { ProxyChoice } from '../../core/adapter/transport';
import { checkOption, DURATION } from '../../core/config/checks';
import { badOption, suggest } from '../../core/errors/failures';
import { RezoError } from '../../core/errors/rezo-error';
import type { RequestConfig } from '../../core/types/config';
import { decodeEscapes } from '../../core/url/url';
import { readProxyText } from './spellings';

const PROTOCOL = /^(https?|socks(4a?|5h?)?|pac\+(https?|file|data|ftp)):$/;
const TAKES = 'an http, https, socks4, socks4a, socks5, socks5h or pac+ URL, or host:port[:user:password]';
/** Telling the spellings apart takes more than linear time. */
const LONGEST_TEXT = 8192;
const SPELL_OUT =
  'Write one proxy as scheme://user:password@host:port, with the user and password percent-encoded.';

/** Reads the `proxy` option in any of its forms. */
export function parseProxy(option: unknown, config?: RequestConfig): ProxyChoice {
  // The parser has then taken part of the login for the host, and the rest cannot be restored.
  if (option instanceof URL && !isPac(option) && /@/.test(option.pathname + option.search + option.hash))
    throw suggest(badOption('proxy', 'a URL with no @ after its host', option, config), SPELL_OUT);
  if (typeof option === 'string' || option instanceof URL) {
    return { url: parseProxyUrl(String(option), 'proxy', config), timeout: undefined };
  }
  if (typeof option !== 'object') throw badOption('proxy', 'a URL, { host, port } or false', option, config);

  // Own fields only: a polluted Object.prototype must not pick the proxy or its credentials.
  const fields: Record<string, unknown> = Object.assign(Object.create(null), option);
  const { port, timeout } = fields;
  const host = fields.hostname || fields.host;
  const protocol = `${String(fields.protocol || 'http').replace(/:$/, '')}:`.toLowerCase();
  if (typeof host !== 'string' || !/^[^\s/\\?#@]+$/.test(host)) {
    throw badOption('proxy.host', 'a host name or address', host, config);
  }
  if (port && !(/^\d+$/.test(String(port)) && Number(port) < 65536)) {
    throw badOption('proxy.port', 'a port number', port, config);
  }
  if (!PROTOCOL.test(protocol) || protocol.startsWith('pac')) {
    throw badOption('proxy.protocol', 'http, https, socks4, socks4a, socks5 or socks5h', protocol, config);
  }
  checkOption('proxy.timeout', timeout, DURATION, config);
  const authority = `${host[0] !== '[' && host.split(':').length > 2 ? `[${host}]` : host}${port ? `:${port}` : ''}`;
  if (!URL.canParse(`${protocol}//${authority}`))
    throw badOption('proxy.host', 'a host name or address', host, config);
  const url = parseProxyUrl(`${protocol}//${authority}`, 'proxy', config);
  [url.username, url.password] = credentialFields(fields, config).map(encodeURIComponent);
  return { url, timeout: (timeout as number) || undefined };
}

function credentialFields(fields: Record<string, unknown>, config?: RequestConfig): string[] {
  const auth = fields.username ? fields : fields.auth;
  if (!auth) return ['', ''];
  if (typeof auth === 'string') {
    const [username, ...rest] = auth.split(':');
    return [username, rest.join(':')];
  }
  const { username, password } = Object.assign(Object.create(null), auth);
  if (!username && !password) throw new RezoError('Invalid proxy authorization', 'ERR_BAD_OPTION', config);
  return [String(username ?? ''), String(password ?? '')];
}

/** `source` is the option or variable that held the text. */
export function parseProxyUrl(
  text: string,
  source: string,
  config?: RequestConfig,
  impliedScheme?: string,
): URL {
  if (text.length > LONGEST_TEXT && !/^\s*pac\+/i.test(text))
    throw suggest(badOption(source, 'at most 8,192 characters long', text, config), SPELL_OUT);
  const url = readProxyText(text, impliedScheme);
  if (url && PROTOCOL.test(url.protocol)) return url;
  throw suggest(badOption(source, TAKES, text, config), SPELL_OUT);
}

export function isPac(proxy: URL): boolean {
  return proxy.protocol.startsWith('pac+');
}

export function speaksHttp(proxy: URL): boolean {
  return proxy.protocol === 'http:' || proxy.protocol === 'https:';
}

/** Without the brackets of an IPv6 address, as sockets take it. */
export function hostOf({ hostname }: URL): string {
  return hostname[0] === '[' ? hostname.slice(1, -1) : hostname;
}

export function portOf({ port, protocol }: URL): number {
  return Number(port) || (protocol === 'https:' ? 443 : protocol === 'http:' ? 80 : 1080);
}

/** The host and port, as a CONNECT request names them. */
export function destinationOf(target: URL): string {
  return `${target.hostname}:${portOf(target)}`;
}

/** The Proxy-Authorization value for the credentials in a proxy's URL. */
export function authorizationOf({ username, password }: URL): string | undefined {
  if (!username && !password) return undefined;
  const pair = `${decodeEscapes(username)}:${decodeEscapes(password)}`;
  return `Basic ${Buffer.from(pair).toString('base64')}`;
}
