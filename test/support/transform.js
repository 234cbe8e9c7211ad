// Strips types for Jest. `npm run check:types` checks them.
import { createHash } from 'node:crypto';
import { transformSync, version } from 'esbuild';

const options = { loader: 'ts', format: 'esm', target: 'es2023', sourcemap: true };

export default {
  getCacheKey: (source, path) =>
    createHash('sha1')
      .update(JSON.stringify([version, options, path, source]))
      .digest('hex'),
  process: (source, sourcefile) => transformSync(source, { ...options, sourcefile }),
};
