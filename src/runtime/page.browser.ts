export function pageUrl(): string | undefined {
  return globalThis.document?.baseURI ?? globalThis.location?.href;
}

/** React Native's own URL leaves most parts unimplemented, and normalises nothing. */
export function parseAddress(text: string, base: string | undefined): URL {
  if (new URL('HTTP://a').href === 'http://a/') return new URL(text, base);
  const [, scheme, username = '', password = '', host = '', path, search = ''] =
    /^([a-z][\w+.-]*:)(?:\/\/(?:([^/\\?#:]*)(?::([^/\\?#]*))?@)?([^/\\?#]*))?([^?#]*)(\?[^#]*)?/i.exec(text)!;
  const protocol = scheme.toLowerCase();
  const origin = `${protocol}//${host}`;
  return { protocol, username, password, host, origin, pathname: path || '/', search, href: text } as URL;
}
