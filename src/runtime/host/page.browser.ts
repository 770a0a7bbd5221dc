export function pageUrl(): string | undefined {
  return globalThis.document?.baseURI ?? globalThis.location?.href;
}

/** React Native's own URL misreads some parts, and normalises nothing. */
function hasStandardUrl(): boolean {
  return new URL('HTTP://a').href === 'http://a/';
}

/** Without a standard URL, a relative address stands for its base. `resolveUrl` does the rest. */
export function parseAddress(text: string, base: string | undefined): URL {
  if (hasStandardUrl()) return new URL(text, base);
  const [, scheme, username = '', password = '', host = '', path, search = ''] =
    /^([a-z][\w+.-]*:)(?:\/\/(?:([^/\\?#:]*)(?::([^/\\?#]*))?@)?([^/\\?#]*))?([^?#]*)(\?[^#]*)?/i.exec(
      text.match(/^[\w+.-]+:/) ? text : base!,
    )!;
  const protocol = scheme.toLowerCase();
  const origin = `${protocol}//${host}`;
  return { protocol, username, password, host, origin, pathname: path || '/', search, href: text } as URL;
}

/** RFC 3986, 5.2. */
function joinReference(text: string, base: string): string {
  if (/^[\w+.-]+:/.test(text)) return text;
  const { protocol, pathname, search, origin } = parseAddress(base, undefined);
  if (/^[/\\]{2}/.test(text)) return `${protocol}//${text.slice(2)}`;
  const [, path, rest] = /^([^?#]*)(.*)/.exec(text)!;
  if (!path) return origin + pathname + (rest[0] === '?' ? rest : search);
  const whole = path[0] === '/' ? path : pathname.replace(/[^/]*$/, '') + path;
  const segments: string[] = [];
  for (const segment of whole
    .replace(/\/\.\.?$/, '$&/')
    .split('/')
    .slice(1)) {
    if (segment === '..') segments.pop();
    else if (segment !== '.') segments.push(segment);
  }
  return `${origin}/${segments.join('/')}${rest}`;
}

/** As `new URL`, on any runtime. */
export function resolveUrl(text: string, base?: string): URL {
  if (hasStandardUrl()) return new URL(text, base);
  return parseAddress(base ? joinReference(text, base) : text, undefined);
}

export function tryUrl(text: string, base?: string): URL | undefined {
  try {
    return resolveUrl(text, base);
  } catch {
    return undefined;
  }
}
