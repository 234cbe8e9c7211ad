import { unescape } from 'node:querystring';
import { PassThrough } from 'node:stream';
import type * as basicFtp from 'basic-ftp';
import { messageOf, ScrapeError } from '../../errors/scrape-error.js';
import type { Transport } from '../../http/transport.js';
import { checkOptions } from '../../options/check.js';
import { is } from '../../options/rules.js';
import { requirePeer } from '../../util/optional-peer.js';
import { invalidUrl } from '../invalid-url.js';
import { listing, type ListingEntry } from '../listing.js';
import { mediaTypeFor } from '../media-types.js';
import { StatusError, type Resource, type SchemeRequest } from '../read-only.js';
import { loginFailed, remote, remoteRules, type RemoteOptions, type Server } from '../remote.js';
import { guardDataSockets, TOO_LARGE } from './data-socket.js';

/** Options of {@link ftpTransport}. */
export interface FtpOptions extends RemoteOptions {
  /** Whether `ftps:` speaks TLS from the first byte, rather than after `AUTH TLS`. Default: only on port 990. */
  implicitTls?: boolean;
}

const IMPLICIT_PORT = 990;
/** In the order of basic-ftp's `FileType`. */
const KINDS: ListingEntry['type'][] = ['other', 'file', 'directory', 'link'];

/**
 * Serves `ftp:` and `ftps:` URLs: a file as it is, and a folder as a JSON listing. It needs the package `basic-ftp`.
 *
 * @example
 * const session = createSession({ schemes: { ftp: ftpTransport(), ftps: ftpTransport() } });
 * session.request('ftp://files.example/exports/').pipe(parseJson());
 */
export function ftpTransport(options: FtpOptions = {}): Transport {
  checkOptions('ftpTransport', options, { implicitTls: is.boolean, ...remoteRules });
  const { Client } = requirePeer('rxscrape/schemes/ftp', 'basic-ftp') as typeof basicFtp;

  async function open({ request, url, onEnd }: SchemeRequest, server: Server): Promise<Resource> {
    const { address: host, user, password, tls } = server;
    const path = unescape(url.pathname.slice(1));
    if (/[\r\n\0]/.test(path + user + password)) throw invalidUrl(url, 'it holds a line break or a NUL');
    const isPlain = url.protocol === 'ftp:';
    const port = Number(url.port || (isPlain ? 21 : IMPLICIT_PORT));
    const secure = !isPlain && ((options.implicitTls ?? port === IMPLICIT_PORT) ? 'implicit' : true);

    // The session enforces the timeouts.
    const client = new Client(0, { allowSeparateTransferHost: false, maxListingBytes: request.maxBodyBytes });
    onEnd(() => client.close());
    await server.connecting(
      client.access({ host, port, secure, secureOptions: tls, ...(user && { user, password }) }),
    );
    const isFolder = path === '' || (await tryEnterFolder(client, path));
    // The session limits the size of a file, as it reads it.
    guardDataSockets(client.ftp, isFolder ? request.maxBodyBytes : Infinity);

    if (isFolder) {
      const found = (await client.list()).map(({ name, type, size, modifiedAt }) => ({
        name,
        type: KINDS[type] ?? 'other',
        size,
        modified: modifiedAt,
      }));
      return listing(url, found);
    }
    const file = new PassThrough();
    onEnd(() => file.destroy());
    return { type: mediaTypeFor(path), chunks: download(client, path, file) };
  }

  return remote('ftpTransport', options, { open, translateError });
}

/** Whether the path is a folder, which the client is then in. */
const tryEnterFolder = (client: basicFtp.Client, path: string): Promise<boolean> =>
  client.cd(path).then(
    () => true,
    (error: unknown) => {
      if (replyCode(error) >= 500 && !path.endsWith('/')) return false;
      throw error;
    },
  );

// The data connection closes the same way whether or not the file is whole: only the final reply tells.
async function* download(
  client: basicFtp.Client,
  path: string,
  file: PassThrough,
): AsyncIterable<Uint8Array> {
  const finished = client.downloadTo(file, path);
  finished.catch((error: unknown) => file.destroy(error as Error));
  try {
    yield* file;
  } finally {
    await finished;
  }
}

function replyCode(error: unknown): number {
  const { code } = error as { code?: unknown };
  return typeof code === 'number' ? code : 0;
}

function translateError(cause: unknown, url: string): ScrapeError | StatusError | undefined {
  const code = replyCode(cause);
  const serverMessage = messageOf(cause);
  if (!code && serverMessage.includes(TOO_LARGE))
    return new ScrapeError('too-large', `the listing of ${url} is too large; raise maxBodyBytes`, { url });
  if (code === 530 || code === 430) return loginFailed(cause, url);
  if (code === 550 && !/TLS|SSL/.test(serverMessage))
    return new StatusError(/denied|privilege/i.test(serverMessage) ? 403 : 404, serverMessage);
  if (!code) return undefined;
  const retryable = code < 500;
  const advice = retryable ? '' : '; check whether the server wants ftp: or ftps:';
  return new ScrapeError('connection', `cannot fetch ${url}: the server said "${serverMessage}"${advice}`, {
    url,
    retryable,
    cause,
  });
}
