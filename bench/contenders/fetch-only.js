import { forEachPage } from './fetch.js';
import { run } from './job.js';

await run((record) => forEachPage(() => record({})));
