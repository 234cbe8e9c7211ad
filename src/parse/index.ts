// The part of `rxscrape` that needs neither RxJS nor the network, for programs and threads that only parse.
export * from '../errors/index.js';
export * from '../fields/index.js';
export * from '../markup/index.js';
export * from '../read/index.js';
