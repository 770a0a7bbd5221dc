import { missingPeer, unfitPeer } from '../../core/index';
import { lazyPackage } from '../../runtime/index';
import type { PageDocument } from './types';

const INSTALL = 'linkedom robots-parser';

export interface RobotsFile {
  isAllowed(url: string, agent: string): boolean | undefined;
  getCrawlDelay(agent: string): number | undefined;
}

interface Linkedom {
  DOMParser: new () => { parseFromString(html: string, type: 'text/html'): PageDocument };
}

type RobotsParser = (url: string, text: string) => RobotsFile;

interface XmlHandler {
  onopentagname(): void;
  onopentag(name: string, attributes: Record<string, string | undefined>): void;
  ontext(text: string): void;
  onclosetag(): void;
}

type XmlParser = new (handler: XmlHandler, options: object) => { write(text: string): void };

/** The parser that linkedom installs. linkedom's own tree of a large sitemap would not fit in memory. */
export const loadXmlParser: () => XmlParser = lazyPackage(() => {
  try {
    return require('htmlparser2').Parser;
  } catch (cause) {
    throw missingPeer('The sitemaps option', 'htmlparser2', cause);
  }
});

// Old versions load and run, but lose links or rules silently. A small sample tells them apart, even in a bundle.

export const loadLinkedom: () => Linkedom = lazyPackage(() => {
  let linkedom: Linkedom;
  try {
    linkedom = require('linkedom');
  } catch (cause) {
    throw missingPeer('The crawler', 'linkedom', cause, INSTALL);
  }
  const sample =
    linkedom.DOMParser && new linkedom.DOMParser().parseFromString('<svg><A></A></svg>', 'text/html');
  const link = sample?.querySelector('svg > *');
  if ((link as { localName?: string } | null)?.localName !== 'a') throw unfitPeer('The crawler', 'linkedom');
  return linkedom;
});

export const loadRobotsParser: () => RobotsParser = lazyPackage(() => {
  let parse: RobotsParser;
  try {
    parse = require('robots-parser');
  } catch (cause) {
    throw missingPeer('The crawler', 'robots-parser', cause, INSTALL);
  }
  const sample = parse('http://site.invalid/robots.txt', 'User-agent: *\nDisallow: /é');
  if (sample.isAllowed('http://site.invalid/%C3%A9', 'any')) throw unfitPeer('The crawler', 'robots-parser');
  return parse;
});
