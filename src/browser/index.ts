export { browserTransport } from './browser-transport.js';
export type { BrowserOptions } from './options.js';
