import { createHash, X509Certificate } from 'node:crypto';
import { generate } from 'selfsigned';

async function issue(name, extensions, ca?) {
  const made = await generate([{ name: 'commonName', value: name }], {
    keyType: 'ec',
    algorithm: 'sha256',
    extensions,
    ca,
  });
  const spki = new X509Certificate(made.cert).publicKey.export({ type: 'spki', format: 'der' });
  return {
    key: made.private,
    cert: made.cert,
    pin: `sha256/${createHash('sha256').update(spki).digest('base64')}`,
  };
}

/** A fresh authority, and certificates from it for loopback, for another host and for a client. */
export async function certificates() {
  const ca = await issue('Test CA', [{ name: 'basicConstraints', cA: true }]);
  const named = (...altNames) => [{ name: 'subjectAltName', altNames }];
  return {
    ca: ca.cert,
    server: await issue('loopback', named({ type: 7, ip: '127.0.0.1' }, { type: 2, value: 'localhost' }), ca),
    stranger: await issue('stranger', named({ type: 2, value: 'other.example' }), ca),
    client: await issue('ada', [{ name: 'extKeyUsage', clientAuth: true }], ca),
  };
}
