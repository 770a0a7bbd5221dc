// The ways in which vendors and people write one proxy as text.

/** One way to read the text. The login is percent-encoded, as in a URL. */
interface Reading {
  host: string;
  port: string;
  login: string[];
}

const HOST = String.raw`(?<host>\[[\da-fA-F:.]+\]|[\p{L}\p{N}_.-]+)`;
const ADDRESS = String.raw`${HOST}:(?<port>\d{1,5})`;
const LOGIN = '(?<user>[^:]+):(?<password>.*)';
const form = (source: string): RegExp => new RegExp(`^${source}$`, 'u');

const SCHEME = /^(?:([a-z][a-z\d+]*):\/\/|(https?|socks[45]?[ah]?)[ \t]+(?=\S+[\s:]+\d))/i;
/** Unlike the URL parser, this lets a login hold `#`, `/`, `?` and `\`. */
const URL_FORM = form(String.raw`(?:(?<user>[^:\s]*)(?::(?<password>\S*))?@)?${ADDRESS}/?`);
const VENDOR_FORMS: RegExp[] = [
  form(`${ADDRESS}[:@]${LOGIN}`),
  form(`${LOGIN}:${ADDRESS}`),
  form(String.raw`${ADDRESS}(?:\s+|\|)(?<user>[^:\s]+):(?!\d+$)(?<password>\S+)`),
];
const COLUMNS = form(String.raw`"?${HOST}"?(?<separator>\s*[,;|]\s*|\s+)"?\d+"?(?:\k<separator>.*|[,;|]*)`);
/** A `#` that may be part of a password does not start a comment. */
const COMMENT = /\s#(?:\s.*|[^@]*)$/;
const SEVERAL_PROXIES =
  /[\r\n]|:\S+[\s,;]\d+(?:\.\d+){3}:\d|:\d+\/?[\s,;]+(?:\w+:\/\/|\S[^\s@]*@\S+:\d+\/?$|[\w-]+\.[\w.-]+:\d+(?:$|[\s,;:]))/;

const [OTHER, DOTTED_NAME, IP_ADDRESS] = [0, 1, 2];

/** Ranks how likely a field is to be a host, and not a user name. */
function likeness(field = ''): number {
  if (/^(\d+(\.\d+){3}|\[.*\]|localhost)$/i.test(field)) return IP_ADDRESS;
  return /^[\p{L}\p{N}_-]+(\.[\p{L}\p{N}_-]+)+\.?$/u.test(field) ? DOTTED_NAME : OTHER;
}

function unquote(text: string): string {
  return /^(["']).*\1$/.test(text) ? text.slice(1, -1).replaceAll('""', '"') : text;
}

function read(text: string, pattern: RegExp, encode: (field: string) => string): Reading[] {
  const { host, port, user = '', password = '' } = pattern.exec(text)?.groups ?? {};
  return host ? [{ host, port, login: [user, password].map(encode) }] : [];
}

/** A row of a table: host and port, then user and password or neither. */
function readColumns(text: string): Reading[] {
  const separator = COLUMNS.exec(text)?.groups!.separator.trim();
  if (separator === undefined) return [];
  const cells = text.match(new RegExp(`\\s*"(?:[^"]|"")*"|[^${separator || '\\s'}]+`, 'g'))!;
  const [host, port, ...login] = cells.map((cell) => unquote(cell.trim()));
  return login.length === 0 || login.length === 2
    ? [{ host, port, login: login.map(encodeURIComponent) }]
    : [];
}

/** The URL parser would take `10.0.0.010` for 10.0.0.8. */
function isMisreadAsOctal(host: string): boolean {
  return /^\d+(\.\d+){3}$/.test(host) && /\b0+([89]|[1-9]\d)/.test(host);
}

function toUrl(scheme: string, { host, port, login: [user = '', password = ''] }: Reading): URL | undefined {
  const address = `${scheme}://${host}:${port}`;
  // A number that is not four parts long is a mistake, which the parser would complete to some address.
  const isPartial = /^[\d.]+$/.test(host) && likeness(host) !== IP_ADDRESS;
  if (isPartial || isMisreadAsOctal(host) || !Number(port) || !URL.canParse(address)) return undefined;
  return Object.assign(new URL(address), { username: user, password });
}

/** The text as a URL, unless the parser would find its host inside the login. */
function asUrl(text: string): URL | undefined {
  if (!URL.canParse(text) || /^\w+:[/\\]*[^/\\?#]+[/\\?#].*@|^\w+:\/\/[/\\?#].*@/.test(text))
    return undefined;
  const url = new URL(text);
  return url.hostname && !isMisreadAsOctal(/([^/@:]*)(:\d*)?\/?$/.exec(text)![1]) ? url : undefined;
}

/**
 * Reads one proxy. Where two fields could be the host, the likelier one is taken, and a tie gives `undefined`:
 * a wrong guess would send the login to a stranger. A URL without a scheme takes `impliedScheme`, and then
 * needs no port.
 */
export function readProxyText(given: string, impliedScheme?: string): URL | undefined {
  const line = given.trim();
  if (/^pac\+/i.test(line)) return URL.canParse(line) ? new URL(line) : undefined;
  const bare = line.replace(COMMENT, '').trim();
  const text = COLUMNS.test(bare) ? bare : unquote(bare);
  if (SEVERAL_PROXIES.test(text) || /\p{Cs}|\0/u.test(text)) return undefined;
  const [prefix = '', named, spaced] = SCHEME.exec(text) ?? [];
  const scheme = named ?? spaced;
  const rest = text.slice(prefix.length);

  const vendors = [
    ...VENDOR_FORMS.flatMap((pattern) => read(rest, pattern, encodeURIComponent)),
    ...readColumns(rest),
  ];
  const urlScheme = scheme ?? impliedScheme;
  const url = /^https?:(?!\/\/|\d+$)/i.test(text)
    ? asUrl(text)
    : urlScheme && asUrl(`${urlScheme}://${rest}`);
  if (url && !/\t/.test(rest) && !outranksUrl(vendors, url)) return url;

  const [asLogin] = read(rest, URL_FORM, String);
  const readings = asLogin ? [asLogin, ...vendors.filter(({ host }) => likeness(host) > OTHER)] : vendors;
  const [best, second] = readings.sort((a, b) => likeness(b.host) - likeness(a.host));
  if (!best || (second && likeness(second.host) === likeness(best.host))) return undefined;
  // A user name that looks more like a host than the host does shows a mistake in some other field.
  const user = likeness(best.login[0]);
  if (user > likeness(best.host) && (best !== asLogin || user === IP_ADDRESS)) return undefined;
  return toUrl((best === asLogin ? urlScheme : scheme) ?? 'http', best);
}

/** `http://10.0.0.1:8080:ann:p@ss` is a valid URL of the host `ss`, and nobody means that. */
function outranksUrl(vendors: Reading[], url: URL): boolean {
  const hasThreeFields = url.password.includes('%3A');
  return vendors.some(({ host }) =>
    hasThreeFields
      ? likeness(host) > OTHER && likeness(host) >= likeness(url.hostname)
      : likeness(host) === IP_ADDRESS && likeness(url.hostname) === OTHER,
  );
}
