/** What relative URLs resolve against. Node has a page only under jsdom. */
export function pageUrl(): string | undefined {
  return typeof document === 'undefined' ? undefined : document.baseURI;
}

export function parseAddress(text: string, base: string | undefined): URL {
  return new URL(text, base);
}

export function resolveUrl(text: string, base?: string): URL {
  return new URL(text, base);
}

export function tryUrl(text: string, base?: string): URL | undefined {
  return URL.canParse(text, base) ? new URL(text, base) : undefined;
}
