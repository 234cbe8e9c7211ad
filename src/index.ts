/** @module rxscrape */

// Each folder's index lists what it makes public.
export * from './auth/index.js';
export * from './concurrency/index.js';
export * from './crawl/index.js';
export * from './errors/index.js';
export * from './export/index.js';
export * from './fields/index.js';
export * from './http/index.js';
export * from './markup/index.js';
export * from './monitor/index.js';
export * from './operators/index.js';
export * from './read/index.js';
