export { dataTransport } from './data.js';
export { fileTransport, type FileTransportOptions } from './file.js';
export type { ListingEntry } from './listing.js';
