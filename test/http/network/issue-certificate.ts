import { KeyObject, webcrypto } from 'node:crypto';
import * as x509 from '@peculiar/x509';

const ECDSA = { name: 'ECDSA', namedCurve: 'P-256', hash: 'SHA-256' };
const RSA = {
  name: 'RSASSA-PKCS1-v1_5',
  modulusLength: 2048,
  publicExponent: Uint8Array.of(1, 0, 1),
  hash: 'SHA-256',
};
const DAY_MS = 86_400_000;

interface Options {
  issuer?: { name: string; signingKey: webcrypto.CryptoKey };
  isAuthority?: boolean;
  issuerUrl?: string;
  startsInDays?: number;
  rsa?: boolean;
}

/** A certificate for loopback and shop.example, or for an authority. Without `issuer` it signs itself. */
export async function issue(
  name: string,
  { issuer, isAuthority, issuerUrl, startsInDays = -1, rsa }: Options = {},
) {
  const keys = await webcrypto.subtle.generateKey(rsa ? RSA : ECDSA, true, ['sign', 'verify']);
  const names = [
    { type: 'ip', value: '127.0.0.1' },
    { type: 'dns', value: 'shop.example' },
  ] as const;
  const made = await x509.X509CertificateGenerator.create(
    {
      subject: `CN=${name}`,
      issuer: `CN=${issuer?.name ?? name}`,
      notBefore: new Date(Date.now() + startsInDays * DAY_MS),
      notAfter: new Date(Date.now() + (startsInDays + 2) * DAY_MS),
      publicKey: keys.publicKey,
      signingKey: issuer?.signingKey ?? keys.privateKey,
      signingAlgorithm: ECDSA,
      extensions: [
        isAuthority
          ? new x509.BasicConstraintsExtension(true)
          : new x509.SubjectAlternativeNameExtension([...names]),
        ...(issuerUrl ? [new x509.AuthorityInfoAccessExtension({ caIssuers: issuerUrl })] : []),
      ],
    },
    webcrypto,
  );
  return {
    name,
    signingKey: keys.privateKey,
    key: KeyObject.from(keys.privateKey).export({ type: 'pkcs8', format: 'pem' }),
    cert: `${made.toString('pem')}\n`,
    der: Buffer.from(made.rawData),
    pkcs7: Buffer.from(new x509.X509Certificates([made]).export('raw')),
  };
}
