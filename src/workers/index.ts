export { extractInWorkers, type WorkerOptions } from './extract-in-workers.js';
