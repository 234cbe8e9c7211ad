import { constants, createHash } from 'node:crypto';
import { once } from 'node:events';
import { isIP, type Socket } from 'node:net';
import { connect, createSecureContext, type SecureContext, type TLSSocket } from 'node:tls';
import { messageOf, ScrapeError } from '../../../errors/scrape-error.js';
import { invalidOption } from '../../../options/check.js';
import { bareHostname } from '../../addresses.js';
import { forHost } from '../../host-patterns.js';
import { withDefaultAuthorities } from './authorities.js';
import { CertificateError } from './certificate-error.js';
import type { ClientCertificate, TlsOptions } from './options.js';

/** What one connection needs beyond the session's options. */
export interface Handshake {
  readonly http1Only?: boolean;
  /** Accept a server without secure renegotiation (RFC 5746). Renegotiation, which is its danger, is then refused. */
  readonly legacyTls?: boolean;
  /** PEM certificates that the server leaves out of its chain. None is self-signed, so none can be a root. */
  readonly intermediates?: readonly string[];
}

/** Starts TLS on a socket, and resolves once the server has passed every check. */
export type Secure = (socket: Socket, url: URL, handshake: Handshake) => Promise<TLSSocket>;

const LEGACY_OPTIONS = constants.SSL_OP_LEGACY_SERVER_CONNECT | constants.SSL_OP_NO_RENEGOTIATION;

/** A context with its own list of authorities takes about a megabyte. */
const MAX_CONTEXTS = 32;

export function createSecure({
  ca = [],
  clientCertificates = [],
  pins,
  verify = true,
}: TlsOptions = {}): Secure {
  clientCertificates.forEach(checkClientCertificate);
  const identities = new Map(clientCertificates.map(({ origin, ...rest }) => [new URL(origin).origin, rest]));
  const contexts = new Map<string, SecureContext>();

  function contextFor({ origin }: URL, { legacyTls = false, intermediates = [] }: Handshake): SecureContext {
    const identity = identities.get(origin);
    const key = JSON.stringify([identity && origin, legacyTls, intermediates]);
    const more = [ca, intermediates].flat();
    const context =
      contexts.get(key) ??
      createSecureContext({
        ...identity,
        ca: more.length > 0 ? withDefaultAuthorities(more) : undefined,
        secureOptions: legacyTls ? LEGACY_OPTIONS : undefined,
      });
    if (contexts.size > MAX_CONTEXTS) contexts.clear();
    contexts.set(key, context);
    return context;
  }

  return async (socket, url, handshake) => {
    const host = bareHostname(url);
    // No session is ever resumed, so each connection shows its certificate.
    const secured = connect({
      socket,
      host,
      servername: isIP(host) ? undefined : host,
      secureContext: contextFor(url, handshake),
      ALPNProtocols: handshake.http1Only ? ['http/1.1'] : ['h2', 'http/1.1'],
      // It is rejected below, before anything is sent. Node would discard the certificate, which tells what is wrong.
      rejectUnauthorized: false,
    });
    secured.on('error', () => undefined);
    await once(secured, 'secureConnect');
    if (verify && !secured.authorized) throw new CertificateError(secured, host);
    checkPins(secured, url, forHost(pins, url));
    return secured;
  };
}

function checkClientCertificate({ origin, ...identity }: ClientCertificate, index: number): void {
  try {
    if (!identity.pfx && !(identity.cert && identity.key)) throw new Error('give cert and key, or pfx');
    createSecureContext(identity);
  } catch (error) {
    throw invalidOption(
      'createSession',
      `tls.clientCertificates[${index}]`,
      `cannot be used: ${messageOf(error)}`,
    );
  }
}

function checkPins(socket: TLSSocket, url: URL, pins: readonly string[] | undefined): void {
  if (!pins) return;
  const key = socket.getPeerX509Certificate()?.publicKey.export({ type: 'spki', format: 'der' });
  const hash = createHash('sha256')
    .update(key ?? '')
    .digest('base64');
  if (key && pins.some((each) => each.endsWith(hash))) return;
  const message = `${url.host} has the key sha256/${hash}, which is not among its tls.pins; it has changed its key, or the connection is intercepted`;
  throw new ScrapeError('tls', message);
}
