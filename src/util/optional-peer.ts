// Not a named import, which would clash with the `createRequire` that many ES module bundles declare in a banner.
import nodeModule from 'node:module';
import { ScrapeError } from '../errors/scrape-error.js';
import { isBundled, loadPeerRanges } from './commonjs.cjs';

/** The error of a part of rxscrape that needs a file which a bundle does not hold. */
export function notInBundle(owner: string, needed: string, cause?: unknown): ScrapeError {
  const message = `${owner} needs ${needed}, which a bundle does not include; leave rxscrape out of the bundle (with esbuild: --external:rxscrape), and install it where the program runs`;
  return new ScrapeError('missing-dependency', message, { cause });
}

/** Loads a driver now. If it is missing or too old, it throws `missing-dependency`, saying what to install. */
export function requirePeer(owner: string, name: string): unknown {
  // A CommonJS bundle has no `import.meta.url`.
  const require = nodeModule.createRequire((import.meta as Partial<ImportMeta>).url ?? __filename);
  const range = loadPeerRanges()[name];
  try {
    require.resolve(name);
  } catch (cause) {
    // What is no peer is installed with rxscrape.
    if (isBundled && !range) throw notInBundle(owner, `the package "${name}"`, cause);
    const where = isBundled
      ? ', which a bundle does not include; install it beside the bundle'
      : '; install it';
    const message = `${owner} needs the package "${name}"${where} with: npm install ${name}`;
    throw new ScrapeError('missing-dependency', message, { cause });
  }
  if (range) checkVersion(owner, name, range.replace('>=', ''), versionOf(require, name));
  return require(name);
}

/** Only npm refuses to install a peer that is too old, and it can be overruled. */
function checkVersion(owner: string, name: string, oldest: string, found: string | undefined): void {
  if (found === undefined || found.localeCompare(oldest, 'en', { numeric: true }) >= 0) return;
  const message = `${owner} needs version ${oldest} or later of "${name}", but ${found} is installed; upgrade it with: npm install ${name}@latest`;
  throw new ScrapeError('missing-dependency', message);
}

function versionOf(require: NodeJS.Require, name: string): string | undefined {
  try {
    return (require(`${name}/package.json`) as { version?: string }).version;
  } catch {
    // A package may keep that file to itself.
    return undefined;
  }
}
