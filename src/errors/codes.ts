/** Every way in which rxscrape fails. `docs/reference/errors.md` says what to do about each. */
export type ErrorCode =
  // The program
  | 'invalid-option'
  | 'invalid-selector'
  | 'invalid-url'
  | 'unsupported-scheme'
  | 'missing-dependency'
  | 'not-recorded'
  | 'closed'
  | 'unexpected'
  // The network
  | 'dns'
  | 'connection'
  | 'tls'
  | 'proxy'
  | 'timeout'
  | 'malformed-response'
  // The site's answer
  | 'http-status'
  | 'rate-limited'
  | 'blocked'
  | 'too-many-redirects'
  | 'too-large'
  | 'wrong-content-type'
  | 'login-failed'
  // Our own refusals
  | 'robots-disallowed'
  | 'robots-unavailable'
  | 'circuit-open'
  | 'private-address'
  | 'out-of-scope'
  // The content
  | 'invalid-document'
  | 'missing-field'
  | 'invalid-value'
  | 'validation'
  // Files and databases
  | 'storage';
