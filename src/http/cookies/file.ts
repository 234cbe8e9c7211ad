import { readFile, stat } from 'node:fs/promises';
import { messageOf, ScrapeError } from '../../errors/scrape-error.js';
import { decode } from '../../markup/decode.js';
import { replaceFile } from '../replace-file.js';
import { readCookiesTxt } from './cookies-txt.js';
import { readContents, writeContents, type Contents } from './format.js';

const MAX_BYTES = 64 * 2 ** 20;

const isJson = (text: string): boolean => /^\s*[[{]/.test(text);

/** The contents of our own file or of a `cookies.txt`, or nothing if an optional file is missing or empty. */
export function loadFile(
  path: string | URL,
  { passphrase, optional }: { passphrase?: string; optional?: boolean },
): Promise<Contents | undefined> {
  return attempt(`cannot load cookies from ${String(path)}`, async () => {
    const text = await textOf(path);
    if (text)
      return isJson(text) ? readContents(text, passphrase) : { cookies: readCookiesTxt(text), logins: {} };
    if (optional) return undefined;
    throw new Error('the file is missing or empty; on a first run, pass optional: true');
  });
}

/** Writes a file whole or not at all, and only over one that the same passphrase opens. */
export function saveFile(path: string | URL, contents: Contents, passphrase?: string): Promise<void> {
  return attempt(`cannot save cookies to ${String(path)}, which is left as it is`, async () => {
    const old = await textOf(path);
    if (old && !isJson(old)) throw new Error('it is no cookie file of rxscrape; choose another path');
    if (old) await readContents(old, passphrase);
    await replaceFile(path, await writeContents(contents, passphrase));
  });
}

/** Empty for a file that is missing. */
async function textOf(path: string | URL): Promise<string> {
  try {
    const stats = await stat(path);
    if (!stats.isFile()) throw new Error('it is not a file');
    if (stats.size > MAX_BYTES) throw new Error('it is larger than 64 MiB, so it is no cookie file');
    return decode(await readFile(path), 'text').text.trimEnd();
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') return '';
    throw error;
  }
}

const attempt = <T>(what: string, work: () => Promise<T>): Promise<T> =>
  work().catch((cause: unknown) => {
    throw new ScrapeError('storage', `${what}: ${messageOf(cause).replace(': option "', ': "')}`, { cause });
  });
