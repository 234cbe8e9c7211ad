import { readFileSync } from 'node:fs';

const { exports } = JSON.parse(readFileSync('package.json', 'utf8'));

export default {
  entryPoints: Object.values(exports).flatMap(
    (entry) => entry.default?.replace(/dist(.*)js/, 'src$1ts') ?? [],
  ),
  tsconfig: 'tsconfig.build.json',
  out: 'docs/api',
  readme: 'none',
  disableSources: true,
  excludeExternals: true,
  excludeInternal: true,
  // `npm run check:types` does that.
  skipErrorChecking: true,
  treatWarningsAsErrors: true,
  // Some types are part of a signature without being exported, on purpose.
  validation: { notExported: false },
};
