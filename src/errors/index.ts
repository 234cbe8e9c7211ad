export type { ErrorCode } from './codes.js';
export { ScrapeError, type ErrorDetails, type OnError, type ScrapeResponse } from './scrape-error.js';
