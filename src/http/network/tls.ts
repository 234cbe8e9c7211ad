import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { isIP, type Socket } from 'node:net';
import {
  connect,
  createSecureContext,
  rootCertificates,
  type SecureContext,
  type SecureContextOptions,
  type TLSSocket,
} from 'node:tls';
import { isUint8Array } from 'node:util/types';
import { messageOf, ScrapeError } from '../../errors/scrape-error.js';
import { invalidOption } from '../../options/check.js';
import { is, rule } from '../../options/rules.js';
import { bareHostname } from '../addresses.js';
import { byHostRule, forHost } from '../host-patterns.js';

/** A certificate to show to one origin: `cert` and `key` in PEM, or a `pfx` bundle. */
interface ClientCertificate {
  origin: string;
  cert?: string | Buffer;
  key?: string | Buffer;
  pfx?: Buffer;
  passphrase?: string;
}

/** How HTTPS servers are trusted, and how we prove who we are. */
export interface TlsOptions {
  /** PEM certificates to trust beside Node's own. */
  ca?: string | Buffer | readonly (string | Buffer)[];
  clientCertificates?: readonly ClientCertificate[];
  /** The keys that a `host`, `host:port` or `*.domain` may have, each as `sha256/` and the Base64 hash of its SPKI. */
  pins?: Readonly<Record<string, readonly string[]>>;
  /** `false` accepts any certificate, though pins still hold. Default: `true`. */
  verify?: boolean;
}

const pem = rule(
  'the content of a PEM file, not its path',
  (value) => (typeof value === 'string' || isUint8Array(value)) && String(value).includes('-----BEGIN'),
);
const pin = rule(
  '"sha256/" and a Base64 hash',
  (value) => typeof value === 'string' && /^sha256\/{1,2}[\w+/]{43}=$/.test(value),
);

export const tlsRule = is.group({
  ca: is.either(is.listOf(pem), pem),
  clientCertificates: is.listOf(
    is.group({
      origin: is.required(is.url),
      cert: pem,
      key: pem,
      pfx: rule('a Buffer', isUint8Array),
      passphrase: is.string,
    }),
  ),
  pins: byHostRule(is.listOf(pin)),
  verify: is.boolean,
});

/** Starts TLS on a socket, and resolves once the server has passed every check. */
export type Secure = (socket: Socket, url: URL, protocols: string[]) => Promise<TLSSocket>;

export function createSecure({ ca, clientCertificates = [], pins, verify = true }: TlsOptions = {}): Secure {
  const trusted = ca && [...rootCertificates, ...[ca].flat()];
  const identities = new Map(
    clientCertificates.map(({ origin, ...identity }, index) => [
      new URL(origin).origin,
      contextFor(identity, trusted, index),
    ]),
  );
  let anonymous: SecureContext | undefined;

  return async (socket, url, ALPNProtocols) => {
    const host = bareHostname(url);
    const secureContext = identities.get(url.origin) ?? (anonymous ??= createSecureContext({ ca: trusted }));
    // No session is ever resumed, so each connection shows its certificate.
    const secured = connect({
      socket,
      host,
      servername: isIP(host) ? undefined : host,
      secureContext,
      ALPNProtocols,
      rejectUnauthorized: verify,
    });
    secured.on('error', () => undefined);
    await once(secured, 'secureConnect');
    checkPins(secured, url, forHost(pins, url));
    return secured;
  };
}

function contextFor(
  identity: Omit<ClientCertificate, 'origin'>,
  ca: SecureContextOptions['ca'],
  index: number,
): SecureContext {
  try {
    if (!identity.pfx && !(identity.cert && identity.key)) throw new Error('give cert and key, or pfx');
    return createSecureContext({ ...identity, ca });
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
