export { crawl } from './crawl';
export type { Frontier, FrontierClaim, FrontierEntry } from './frontier';
export type { CrawlOptions, Page, PageDocument, PageElement, UrlPattern } from './types';
