import { decodeText, parseContentType } from '../../core/index';
import { listOf } from '../../runtime/index';
import { toWebUrl } from './scope';
import type { PageDocument, PageElement } from './types';

const TEXT_TYPE = /^text\/|[/+](?:json|xml)$|javascript$/;
const DECLARED_CHARSET = /<(?:meta\s[^<>]*?charset|\?xml\s[^<>]*?encoding)\s*=\s*["']?\s*([\w:.-]+)/i;
/** Browsers look at 1 kB first, but still obey a later declaration. */
const PRESCAN_BYTES = 8192;
/** A lead of this many characters settles the charset of a text, however long it is. */
const DECISIVE = 10_000;

/** The elements of a page that steer a crawl. */
export interface Steering {
  /** What a relative URL is resolved against. */
  base: string;
  metas: PageElement[];
  links: PageElement[];
}

export function isHtml(contentType: unknown, text: string): boolean {
  const { type } = parseContentType(contentType);
  if (type) return type === 'text/html' || type === 'application/xhtml+xml';
  return /^\s*<(?:!doctype html|!--|html|head|body|title|div|h1|a|p)[\s>]/i.test(text);
}

/** Text for a textual type, and the bytes for any other. */
export function decodeBody(data: unknown, contentType: unknown, encoding: string | undefined): unknown {
  if (!ArrayBuffer.isView(data)) return data;
  const bytes = data as Uint8Array;
  const { type, charset } = parseContentType(contentType);
  if (type && !TEXT_TYPE.test(type)) return bytes;
  const start = decodeText(bytes.subarray(0, PRESCAN_BYTES), undefined, undefined);
  if (!type && !isHtml(type, start)) return bytes;
  // A declaration that could be read as ASCII is not in UTF-16, whatever it says.
  const declared = DECLARED_CHARSET.exec(start.replace(/<!--[^]*?-->/g, ''))?.[1].replace(
    /^(utf-(16|32).*|unicode.*|ucs-2)/i,
    'utf-8',
  );
  const label = charset ?? declared;
  if (!label && !encoding) return decodeUndeclared(bytes);
  return decodeText(bytes, `text/plain; charset=${label ?? 'utf-8'}`, encoding);
}

/** UTF-8, even with a stray byte in it; windows-1252, as in browsers, when most of what is not ASCII is invalid. */
export function decodeUndeclared(bytes: Uint8Array): string {
  const text = decodeText(bytes, undefined, undefined);
  if (!text.includes('\ufffd')) return text;
  let balance = 0;
  for (const [unit] of text.matchAll(/[\u0080-\uffff]/g)) {
    balance += unit === '\ufffd' ? -1 : 1;
    if (Math.abs(balance) > DECISIVE) break;
  }
  return balance >= 0 ? text : decodeText(bytes, 'text/plain; charset=windows-1252', undefined);
}

function saysNofollow(directives: string): boolean {
  return directives
    .toLowerCase()
    .split(',')
    .some((directive) => /^\s*none\s*$/.test(directive) || /(?:^|[\s;])nofollow(?:$|[\s;])/.test(directive));
}

export function metaForbidsFollowing({ metas }: Steering, agent: string): boolean {
  return metas.some((meta) => {
    const name = meta.getAttribute('name')?.trim().toLowerCase();
    return (name === 'robots' || name === agent) && saysNofollow(meta.getAttribute('content') ?? '');
  });
}

/** In X-Robots-Tag, `name:` confines the directives after it to one crawler. */
export function headerForbidsFollowing(header: unknown, agent: string): boolean {
  return listOf(header ?? []).some((line) => {
    let applies = true;
    return String(line)
      .toLowerCase()
      .split(',')
      .some((part) => {
        const [, name, rest] = /^\s*(?!max-|unavailable_after)([\w*-]+)\s*:(.*)/.exec(part) ?? [];
        if (name) applies = name === agent || name === '*';
        return applies && saysNofollow(rest ?? part);
      });
  });
}

/** Reads `5; url=/next`, with the freedom that the HTML standard gives. */
export function parseRefresh(text: unknown, base: string): { seconds: number; url: URL } | undefined {
  const [, seconds, rest] = /^\s*([\d.]+)(?=[\s;,])\s*[;,]?\s*(?:url\s*=\s*)?(.*)/is.exec(String(text)) ?? [];
  const address = rest && (/^(['"])(.*?)(?:\1|$)/s.exec(rest)?.[2] ?? rest);
  const url = address ? toWebUrl(address, base) : undefined;
  return url && { seconds: Number.parseFloat(seconds) || 0, url };
}

/** One walk finds them all. linkedom compiles a selector each time, which costs more than the walk of a small page. */
export function steeringOf(document: PageDocument, pageUrl: string): Steering {
  const metas: PageElement[] = [];
  const links: PageElement[] = [];
  let declared: string | null = null;
  for (const element of document.querySelectorAll('*')) {
    const name = (element as PageElement & { localName: string }).localName;
    if (name === 'a' || name === 'area' || name === 'frame' || name === 'iframe') links.push(element);
    else if (name === 'meta') metas.push(element);
    else if (name === 'base') declared ??= element.getAttribute('href');
  }
  return { base: (declared && toWebUrl(declared, pageUrl)?.href) || pageUrl, metas, links };
}

export function findRefresh(metas: PageElement[], base: string): ReturnType<typeof parseRefresh> {
  // Browsers pass over a refresh that does not start with its delay.
  const meta = metas
    .filter((each) => each.getAttribute('http-equiv')?.trim().toLowerCase() === 'refresh')
    .find((each) => /^\s*[\d.]+([\s;,]|$)/.test(each.getAttribute('content') ?? ''));
  return meta && parseRefresh(meta.getAttribute('content'), base);
}

/** Each link, and whether any mention of it is free of `rel="nofollow"`. */
export function findLinks(
  { base, metas, links: elements }: Steering,
  pageUrl: string,
  refreshHeader: unknown,
): Map<string, boolean> {
  const links = new Map<string, boolean>();
  for (const element of elements) {
    const href = /frame/i.test(element.tagName)
      ? element.getAttribute('src') || null
      : element.getAttribute('href');
    const url = href === null ? undefined : toWebUrl(href, base);
    if (!url) continue;
    const isFollowable = !/\bnofollow\b/i.test(element.getAttribute('rel') ?? '');
    links.set(url.href, isFollowable || links.get(url.href) === true);
  }
  const refresh = parseRefresh(refreshHeader, pageUrl) ?? findRefresh(metas, base);
  return refresh ? links.set(refresh.url.href, true) : links;
}
