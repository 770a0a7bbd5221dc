import type { RezoError, RezoResponse } from '../../core/index';
import { parseDocument } from './document';
import {
  findLinks,
  findRefresh,
  headerForbidsFollowing,
  isHtml,
  metaForbidsFollowing,
  parseRefresh,
  type Steering,
  steeringOf,
} from './html';
import type { PageDocument } from './types';

/** Seconds. A page that stays longer than this is meant to be read. */
const LONGEST_FORWARD = 5;

/** What a page asks of its crawl. */
export interface PageActions {
  follow(url: unknown): Promise<boolean>;
  retry(): Promise<void>;
}

/** What the consumer gets for one URL. */
export class CrawledPage {
  readonly url: string;
  readonly depth: number;
  readonly response: RezoResponse | undefined;
  readonly error: RezoError | undefined;
  #actions: PageActions | undefined;
  #document: PageDocument | undefined;
  #steering: Steering | undefined;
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

  /** What a relative URL on the page is resolved against. */
  get base(): string {
    return this.#steer()?.base ?? this.url;
  }

  follow(url: string | URL): Promise<boolean> {
    return this.#actions!.follow(url);
  }

  retry(): Promise<void> {
    return this.#actions!.retry();
  }

  connect(actions: PageActions): void {
    this.#actions = actions;
  }

  /** Where the page sends its reader, if it does so soon enough to count as a redirect. */
  forwardsTo(): string | undefined {
    const { data, headers } = this.response!;
    const document = typeof data === 'string' && /http-equiv\s*=\W*refresh/i.test(data) && this.document;
    // A refresh in `noscript` leaves a page that has content of its own.
    const refresh =
      parseRefresh(headers?.refresh, this.url) ??
      (document ? findRefresh(document.querySelectorAll('head > meta, body > meta'), this.base) : undefined);
    return refresh && refresh.seconds <= LONGEST_FORWARD && refresh.url.href !== this.url
      ? refresh.url.href
      : undefined;
  }

  /** The links that the page lets this crawler follow. */
  followableLinks(agent: string): string[] {
    if (headerForbidsFollowing(this.response?.headers?.['x-robots-tag'], agent)) return [];
    const steering = this.#steer();
    if (!steering || metaForbidsFollowing(steering, agent)) return [];
    return this.links.filter((link) => this.#find().get(link));
  }

  #steer(): Steering | undefined {
    return (this.#steering ??= this.document && steeringOf(this.document, this.url));
  }

  #find(): Map<string, boolean> {
    const steering = this.#steer();
    return (this.#found ??= steering
      ? findLinks(steering, this.url, this.response?.headers?.refresh)
      : new Map());
  }
}
