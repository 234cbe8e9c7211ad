import { createReadStream, realpathSync, statSync, type Stats } from 'node:fs';
import { lstat, readdir, realpath, stat } from 'node:fs/promises';
import { dirname, isAbsolute, join, relative, resolve, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { messageOf, ScrapeError } from '../errors/scrape-error.js';
import { tooLarge } from '../http/request-errors.js';
import type { Transport } from '../http/transport.js';
import { checkOptions, invalidOption } from '../options/check.js';
import { is, rule } from '../options/rules.js';
import { invalidUrl } from './invalid-url.js';
import { listing, type ListingEntry } from './listing.js';
import { mediaTypeFor } from './media-types.js';
import { readOnly, StatusError, type Resource } from './read-only.js';

/** Options of {@link fileTransport}. */
export interface FileTransportOptions {
  /** The folder that may be read, as a path or a `file:` URL. */
  root: string | URL;
}

const STATUSES: Partial<Record<string, StatusError['status']>> = {
  ENOENT: 404,
  ENOTDIR: 404,
  ELOOP: 404,
  ENAMETOOLONG: 404,
  EACCES: 403,
  EPERM: 403,
};

/**
 * Serves `file:` URLs inside one folder: a file as it is, and a folder as a JSON listing. A path or a symbolic
 * link that leads out of it fails as `out-of-scope`.
 *
 * @example
 * createSession({ schemes: { file: fileTransport({ root: 'saved' }) } }).request(pathToFileURL('saved/a.html'));
 */
export function fileTransport(options: FileTransportOptions): Transport {
  checkOptions('fileTransport', options, {
    root: is.required(rule('the path or URL of a folder', is.path.test)),
  });
  const root = realFolder(String(options.root));

  return readOnly(async ({ request, url, onEnd }) => {
    const named = pathOf(url);
    const path = await resolveInsideRoot(named, root, url.href);
    const stats = await stat(path);
    if (stats.isDirectory()) return list(path, url);
    // Opening a pipe or a device could block for ever.
    if (!stats.isFile()) throw new StatusError(403, 'it is neither a file nor a folder');
    if (
      request.method === 'GET' &&
      !request.streamed &&
      !request.accepts &&
      stats.size > request.maxBodyBytes
    )
      throw tooLarge(request);
    const chunks = createReadStream(path).on('error', () => undefined);
    onEnd(() => chunks.destroy());
    return { type: mediaTypeFor(named), modified: stats.mtime, chunks };
  }, translateError);
}

function realFolder(given: string): string {
  try {
    const path = realpathSync.native(given.startsWith('file:') ? fileURLToPath(given) : given);
    if (statSync(path).isDirectory()) return path;
    throw new Error(`${path} is a file`);
  } catch (error) {
    throw invalidOption('fileTransport', 'root', `must be a folder that exists: ${messageOf(error)}`);
  }
}

function pathOf(url: URL): string {
  if (url.host || /%(?:00|2f)/i.test(url.pathname))
    throw invalidUrl(url, 'it must name a path on this machine; make it with pathToFileURL');
  try {
    return resolve(fileURLToPath(url));
  } catch (error) {
    throw invalidUrl(url, `${messageOf(error)}; make it with pathToFileURL`);
  }
}

/** The real path. A missing one is judged by the nearest folder above it, so nothing tells what exists outside. */
async function resolveInsideRoot(path: string, root: string, url: string): Promise<string> {
  const real = await realpath(path).catch(async (error: unknown) => {
    if (dirname(path) !== path) await resolveInsideRoot(dirname(path), root, url);
    throw error;
  });
  const relativePath = relative(root, real);
  if (relativePath !== '..' && !relativePath.startsWith(`..${sep}`) && !isAbsolute(relativePath)) return real;
  throw new ScrapeError('out-of-scope', `refused ${url}: it leads outside the root ${root}`, { url });
}

async function list(path: string, url: URL): Promise<Resource> {
  const found = await Promise.all(
    (await readdir(path)).map(async (name) => {
      // An entry may go while we look, and its name is still worth having.
      const stats = await lstat(join(path, name)).catch(() => undefined);
      return { name, type: kindOf(stats), size: stats?.size, modified: stats?.mtime };
    }),
  );
  return listing(url, found);
}

function kindOf(stats: Stats | undefined): ListingEntry['type'] {
  if (stats?.isFile()) return 'file';
  if (stats?.isDirectory()) return 'directory';
  return stats?.isSymbolicLink() ? 'link' : 'other';
}

function translateError(cause: unknown, url: string): unknown {
  if (cause instanceof ScrapeError) return cause;
  const status = STATUSES[(cause as NodeJS.ErrnoException).code ?? ''];
  if (status) return new StatusError(status, messageOf(cause));
  return new ScrapeError('storage', `cannot read ${url}: ${messageOf(cause)}`, { url, cause });
}
