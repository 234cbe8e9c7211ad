export { dataTransport } from './data.js';
export { fileTransport, type FileOptions } from './file.js';
export type { ListingEntry } from './listing.js';
