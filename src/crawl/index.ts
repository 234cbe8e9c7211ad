export { crawl, type Crawl } from './crawl.js';
export type { CrawlEvent, CrawlProgress } from './events.js';
export type { FailedUrl, Frontier, FrontierStatus } from './frontier/frontier.js';
export type { CrawlOptions } from './options.js';
export type { Route } from './routes.js';
export type { Seeds } from './scheduling/seeds.js';
