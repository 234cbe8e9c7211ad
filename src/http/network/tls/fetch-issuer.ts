import { X509Certificate } from 'node:crypto';
import { defer, map, mergeMap, of, type Observable } from 'rxjs';
import { ScrapeError } from '../../../errors/scrape-error.js';
import { parseUrl } from '../../../util/url.js';
import { namesPrivateHost, privateAddressError } from '../../addresses.js';
import { pickHeaders } from '../../headers.js';
import { isRedirect, isSuccess, type Transport, type TransportRequest } from '../../transport.js';
import type { CertificateError } from './certificate-error.js';

const MAX_BYTES = 64 * 1024;
const MAX_REDIRECTS = 3;

/** Where the missing issuer can be downloaded, if that is what the chain lacks (RFC 5280, 4.2.2.1). */
export function issuerUrlOf({ code, last }: CertificateError): string | undefined {
  if (!/^UNABLE_TO_(?:VERIFY_LEAF|GET_ISSUER)/.test(code)) return undefined;
  return last.infoAccess?.['CA Issuers - URI']?.find((url) => /^http:/i.test(url));
}

/**
 * Downloads the issuer of a certificate, as PEM. Anyone can answer such a download, so the result only completes
 * a chain, which must still end at a trusted root. That is why a self-signed one is refused.
 */
export function fetchIssuer(
  send: Transport,
  url: string,
  certificate: Buffer,
  { headers, publicOnly, maxBodyBytes }: TransportRequest,
): Observable<string> {
  const request = {
    method: 'GET',
    headers: pickHeaders(headers, (name) => name === 'user-agent'),
    maxBodyBytes: Math.min(maxBodyBytes, MAX_BYTES),
    streamed: false,
    publicOnly,
  };

  const download = (href: string, base: string | undefined, redirects: number): Observable<Uint8Array> =>
    defer(() => {
      const location = parseUrl(href, base);
      // Over HTTPS, one download could need another, and so on for ever.
      if (location?.protocol !== 'http:') throw new Error(`${href} is not an http: URL`);
      if (publicOnly && namesPrivateHost(location))
        throw privateAddressError(location.href, location.hostname);
      location.username = location.password = '';
      return send({ ...request, url: location.href }).pipe(
        mergeMap((reply) => {
          if (isSuccess(reply.status)) return of(reply.body);
          if (!isRedirect(reply) || redirects === MAX_REDIRECTS)
            throw new ScrapeError('http-status', `it answered ${reply.status}`, {
              retryable: reply.status >= 500,
            });
          return download(reply.headers.location ?? '', location.href, redirects + 1);
        }),
      );
    });

  return download(url, undefined, 0).pipe(map((body) => findIssuer(Buffer.from(body), certificate)));
}

function findIssuer(file: Buffer, raw: Buffer): string {
  const certificate = new X509Certificate(raw);
  const issuers = certificatesIn(file).filter(
    (each) => certificate.checkIssued(each) && certificate.verify(each.publicKey),
  );
  const intermediate = issuers.find((each) => !each.checkIssued(each) && !each.verify(each.publicKey));
  if (intermediate) return intermediate.toString();
  throw new Error(
    issuers.length > 0 ? 'it is a root that is not trusted' : "it is not the issuer's certificate",
  );
}

/** Reads PEM, DER and PKCS #7. In the last two, a certificate is a long SEQUENCE that begins with another. */
function certificatesIn(file: Buffer): X509Certificate[] {
  const starts = file.toString('latin1').matchAll(/(?=-----BEGIN CERT|0\x82[^]{2}0[\x81\x82])/g);
  return [...starts].slice(0, 50).flatMap(({ index }) => {
    try {
      return [new X509Certificate(file.subarray(index))];
    } catch {
      return [];
    }
  });
}
