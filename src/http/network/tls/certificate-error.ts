import { checkServerIdentity, type DetailedPeerCertificate, type TLSSocket } from 'node:tls';

/** A certificate that failed verification. Its `code` is the one that Node would give. */
export class CertificateError extends Error {
  readonly code: string;
  readonly address: string | undefined;
  /** The last certificate of the chain, as far as that could be built. */
  declare readonly last: Partial<DetailedPeerCertificate>;

  constructor(socket: TLSSocket, host: string) {
    const code = String(socket.authorizationError);
    const chain = chainOf(socket);
    super(describe(code, chain, host));
    this.code = code;
    this.address = socket.remoteAddress;
    // Not enumerable, so that logging the error prints no certificate.
    Object.defineProperty(this, 'last', { value: chain.at(-1) });
  }
}

/** A server may show no certificate, or one without a subject, and a root is its own issuer. */
function chainOf(socket: TLSSocket): Partial<DetailedPeerCertificate>[] {
  const chain = new Set<Partial<DetailedPeerCertificate>>([socket.getPeerCertificate(true)]);
  for (const { issuerCertificate } of chain) if (issuerCertificate) chain.add(issuerCertificate);
  return [...chain];
}

function describe(code: string, chain: Partial<DetailedPeerCertificate>[], host: string): string {
  if (code === 'ERR_TLS_CERT_ALTNAME_INVALID')
    return checkServerIdentity(host, chain[0] as DetailedPeerCertificate)?.message ?? code;
  const isOutOfDate = ({ valid_from = '', valid_to = '' }) =>
    Date.now() < Date.parse(valid_from) || Date.now() > Date.parse(valid_to);
  const { subject, issuer, valid_from = '?', valid_to = '?' } = chain.find(isOutOfDate) ?? chain.at(-1) ?? {};
  return `${code}: "${String(subject?.CN ?? '')}", issued by "${String(issuer?.CN ?? '')}", valid from ${valid_from} to ${valid_to}`;
}
