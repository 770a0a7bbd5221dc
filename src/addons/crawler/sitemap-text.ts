import { parseContentType } from '../../core/index';
import { decodeBody } from './html';
import { loadXmlParser } from './packages';
import { toWebUrl } from './scope';

/** The limits of sitemaps.org, for one file. The size counts after decompression. */
export const MAX_BYTES = 52_428_800;
export const MAX_ENTRIES = 50_000;
const MAX_URL_LENGTH = 2048;
/** The parser's time and memory grow with these two. No real sitemap comes near them. */
const MAX_XML_DEPTH = 100;
const MAX_TAG_LENGTH = 1_000_000;
const SLICE = 65_536;

/** By root element: the path to each URL. An extension's own `loc` or `link` has another path or prefix. */
const FORMATS = new Map([
  ['urlset', ['urlset', 'url', 'loc']],
  ['sitemapindex', ['sitemapindex', 'sitemap', 'loc']],
  ['rss', ['rss', 'channel', 'item', 'link']],
  ['rdf', ['rdf', 'item', 'link']],
  ['feed', ['feed', 'entry', 'link']],
]);

export interface Sitemap {
  /** `other` is a file that is no sitemap, such as an HTML page. */
  kind: 'pages' | 'index' | 'other';
  urls: string[];
  /** What is wrong with the file. `urls` holds what could be read in spite of that. */
  fault?: string;
}

/** Ends the reading of a file. */
class Refusal extends Error {}

const localName = (name: string): string => name.slice(name.indexOf(':') + 1);
const prefixOf = (name: string): string => name.slice(0, name.indexOf(':') + 1);

function readXml(text: string, sitemap: Sitemap, add: (entry: string) => void): void {
  const open: string[] = [];
  let path: string[] | undefined;
  let entry: string | undefined;
  let tagLength: number | undefined;
  const isAtUrl = (): boolean =>
    open.length === path?.length &&
    open.every((name, index) => localName(name) === path![index]) &&
    prefixOf(open.at(-1)!) === prefixOf(open.at(-2)!);
  const parser = new (loadXmlParser())(
    {
      onopentagname: () => (tagLength = 0),
      onopentag(name, { href, rel = 'alternate' }) {
        tagLength = undefined;
        if (open.push(name.toLowerCase()) > MAX_XML_DEPTH)
          throw new Refusal(`nests elements more than ${MAX_XML_DEPTH} deep`);
        if (!path) {
          path = FORMATS.get(localName(open[0]));
          if (!path) throw new Refusal(`starts with <${name.slice(0, 40)}>, which no sitemap does`);
          sitemap.kind = path[0] === 'sitemapindex' ? 'index' : 'pages';
        }
        if (!isAtUrl()) return;
        if (path[0] !== 'feed') entry = '';
        else if (rel === 'alternate') add(href ?? '');
      },
      ontext(part) {
        if (entry !== undefined && entry.length <= SLICE) entry += entry ? part : part.trimStart();
      },
      onclosetag() {
        if (entry !== undefined) add(entry);
        entry = undefined;
        open.pop();
      },
    },
    { xmlMode: true, decodeEntities: true },
  );
  // The parser's `end` is not called. It would close the elements of a cut file, and half a URL would count.
  for (let start = 0; start < text.length; start += SLICE) {
    parser.write(text.slice(start, start + SLICE));
    if (tagLength !== undefined && (tagLength += SLICE) > MAX_TAG_LENGTH)
      throw new Refusal('has a tag of more than 1 MB');
  }
  if (open.length > 0) throw new Refusal(`ends before </${open[0].slice(0, 40)}>`);
}

function decode(bytes: Uint8Array, contentType: unknown): string {
  // Only UTF-16 has zero bytes, so they tell it apart even without a byte order mark.
  const wide = bytes[0] === 0 ? 'utf-16be' : bytes[1] === 0 ? 'utf-16le' : undefined;
  const charset = wide ?? parseContentType(contentType).charset;
  return decodeBody(bytes, charset ? `text/xml; charset=${charset}` : 'text/xml', undefined) as string;
}

/** Reads a sitemap, an index, a feed or a plain list. Servers label them in any way, so the content decides. */
export function parseSitemap(bytes: Uint8Array, contentType: unknown, base: string): Sitemap {
  const text = decode(bytes, contentType).trimStart();
  if (!text) return { kind: 'other', urls: [], fault: 'is empty' };
  const isXml = text.startsWith('<');
  const sitemap: Sitemap = { kind: 'other', urls: [] };
  let count = 0;
  const add = (written: string): void => {
    if (++count > MAX_ENTRIES) throw new Refusal('has more than 50,000 entries, the limit of the protocol');
    const entry = written.trim();
    // The protocol wants whole URLs, but Hugo writes paths when it is given no host.
    const url = entry && entry.length <= MAX_URL_LENGTH && toWebUrl(entry, isXml ? base : undefined);
    if (url) sitemap.urls.push(url.href);
    else sitemap.fault ??= `has no http or https URL of up to 2,048 characters in entry ${count}`;
    if (url && !isXml) sitemap.kind = 'pages';
  };
  try {
    if (isXml) readXml(text, sitemap, add);
    else for (const [line] of text.matchAll(/\S.*/g)) if (line[0] !== '#') add(line);
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    sitemap.fault = error.message;
  }
  if (sitemap.kind === 'other' && !(isXml && sitemap.fault))
    sitemap.fault = 'is neither XML nor a list of URLs';
  return sitemap;
}
