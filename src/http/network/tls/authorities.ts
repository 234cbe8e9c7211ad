import { readFileSync } from 'node:fs';
import tls from 'node:tls';

/** Node's default authorities and these. Node would use a given list in place of all its own. */
export const withDefaultAuthorities = (more: readonly (string | Buffer)[]): string[] => [
  ...defaultAuthorities(),
  ...more.map((pem) => Buffer.from(pem).toString()),
];

function defaultAuthorities(): readonly string[] {
  // Node 22.15 added this, which also knows about the system's store.
  const { getCACertificates } = tls as { getCACertificates?: () => string[] };
  return getCACertificates?.() ?? [...tls.rootCertificates, ...extraAuthorities()];
}

function extraAuthorities(): string[] {
  const path = process.env.NODE_EXTRA_CA_CERTS;
  try {
    return path ? [readFileSync(path, 'latin1')] : [];
  } catch {
    // Node has warned of this as it started.
    return [];
  }
}
