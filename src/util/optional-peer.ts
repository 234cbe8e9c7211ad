import { createRequire } from 'node:module';
import { ScrapeError } from '../errors/scrape-error.js';

/** Loads an optional driver now, or throws `missing-dependency`, saying what to install. */
export function requirePeer(owner: string, name: string): unknown {
  const require = createRequire(import.meta.url);
  try {
    require.resolve(name);
  } catch (cause) {
    const message = `${owner} needs the package "${name}"; install it with: npm install ${name}`;
    throw new ScrapeError('missing-dependency', message, { cause });
  }
  return require(name);
}
