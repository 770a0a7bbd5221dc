export { crawl } from '../addons/crawler/crawl';
export type { Frontier, FrontierClaim, FrontierEntry } from '../addons/crawler/frontier';
export type { CrawlOptions, Page, PageDocument, PageElement, UrlPattern } from '../addons/crawler/types';
