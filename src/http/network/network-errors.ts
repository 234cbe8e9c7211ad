import type { ErrorCode } from '../../errors/codes.js';
import { messageOf, ScrapeError } from '../../errors/scrape-error.js';

interface ErrorMapping {
  /** Tested against the code of an error from Node or undici, or else its name. */
  matches: RegExp;
  code: ErrorCode;
  retryable: boolean;
  explanation: string;
}

const ERROR_MAPPINGS: ErrorMapping[] = [
  {
    matches: /^(?:ENOTFOUND|ENODATA|EAI_NO)/,
    code: 'dns',
    retryable: false,
    explanation: 'its host name is unknown; check the spelling',
  },
  {
    matches: /^(?:EAI_|ESERVFAIL)/,
    code: 'dns',
    retryable: true,
    explanation: 'the name server did not answer; check the network',
  },
  {
    matches: /^ECONNREFUSED/,
    code: 'connection',
    retryable: true,
    explanation: 'the connection was refused; check the port, and that the server is up',
  },
  {
    matches: /CERT|^UNABLE_TO_|^INVALID_(?:CA|PURPOSE)|^HOSTNAME_MISMATCH/,
    code: 'tls',
    retryable: false,
    explanation:
      'its certificate was not accepted; for a private authority set tls.ca, and for mutual TLS tls.clientCertificates',
  },
  {
    matches: /^ERR_(?:SSL|TLS|OSSL)|^EPROTO$/,
    code: 'tls',
    retryable: false,
    explanation: 'the TLS handshake failed; check that this port speaks HTTPS',
  },
  {
    matches: /HEADERS_OVERFLOW/,
    code: 'too-large',
    retryable: false,
    explanation: 'its headers are larger than 256 KiB',
  },
  {
    matches: /^Z_BUF_ERROR|RES_CONTENT_LENGTH|INVALID_EOF_STATE/,
    code: 'connection',
    retryable: true,
    explanation: 'its body was cut short',
  },
  {
    matches: /^Z_|^ERR__ERROR|^ZSTD_/,
    code: 'malformed-response',
    retryable: false,
    explanation: 'its body cannot be decompressed',
  },
  {
    matches: /^HPE_|HTTPParserError/,
    code: 'malformed-response',
    retryable: false,
    explanation: 'the answer is not valid HTTP',
  },
  {
    matches: /^UND_ERR_(?:INVALID_ARG|NOT_SUPPORTED)|^ERR_HTTP2_INVALID_CONNECTION_HEADERS/,
    code: 'invalid-option',
    retryable: false,
    explanation: 'the request cannot be sent as given',
  },
];

const OTHER = { code: 'connection', retryable: true, explanation: 'the connection failed' } as const;

/** An error from the network as a `ScrapeError`. */
export function networkError(cause: unknown, url: string): ScrapeError {
  if (cause instanceof ScrapeError) return cause;
  const { code: nodeCode, name } = cause as { code?: unknown; name?: string };
  const detail = messageOf(cause).trim() || String(nodeCode);
  // The parser reports a body that ends early as its own kind of error, and sometimes without a code.
  const label = /Invalid EOF state/.test(detail)
    ? 'INVALID_EOF_STATE'
    : typeof nodeCode === 'string'
      ? nodeCode
      : (name ?? '');
  const { code, retryable, explanation } = ERROR_MAPPINGS.find(({ matches }) => matches.test(label)) ?? OTHER;
  return new ScrapeError(code, `cannot fetch ${url}: ${explanation} (${detail})`, { url, retryable, cause });
}
