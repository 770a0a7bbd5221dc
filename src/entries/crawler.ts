export { crawl } from '../crawler/crawl';
export type { Frontier, FrontierClaim, FrontierEntry } from '../crawler/frontier';
export type { CrawlOptions, Page, PageDocument, PageElement, UrlPattern } from '../crawler/types';
