import type { RezoError, RezoResponse } from '../../core/index';
import { parseDocument } from './document';
import { findLinks, headerForbidsFollowing, isHtml, metaForbidsFollowing } from './html';
import type { PageDocument } from './types';

/** What the consumer gets for one URL. */
export class CrawledPage {
  readonly url: string;
  readonly depth: number;
  readonly response: RezoResponse | undefined;
  readonly error: RezoError | undefined;
  #document: PageDocument | undefined;
  #found: Map<string, boolean> | undefined;
  #links: string[] | undefined;

  constructor(url: string, depth: number, response: RezoResponse | undefined, error?: RezoError) {
    this.url = url;
    this.depth = depth;
    this.response = response;
    this.error = error;
  }

  get document(): PageDocument | undefined {
    if (this.#document || this.error || !this.response) return this.#document;
    const { data, headers, status } = this.response;
    const isRedirect = status >= 300 && status < 400;
    if (isRedirect || typeof data !== 'string' || !isHtml(headers?.['content-type'], data)) return undefined;
    return (this.#document = parseDocument(data));
  }

  get links(): string[] {
    return (this.#links ??= [...this.#find().keys()]);
  }

  /** The links that the page lets this crawler follow. */
  followableLinks(agent: string): string[] {
    if (headerForbidsFollowing(this.response?.headers?.['x-robots-tag'], agent)) return [];
    if (!this.document || metaForbidsFollowing(this.document, agent)) return [];
    return this.links.filter((link) => this.#find().get(link));
  }

  #find(): Map<string, boolean> {
    return (this.#found ??= this.document ? findLinks(this.document, this.url) : new Map());
  }
}
