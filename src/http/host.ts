// A server has two identities. `hostKey` is what takes load: pacing, circuits and queues go by it. `originOf` is what
// is trusted: credentials, robots.txt and connections go by it. Events and messages show plain `URL.host`.

/** A name and a port. HTTP and HTTPS on their usual ports are one host. Stored frontiers hold this key. */
export const hostKey = ({ protocol, host }: URL): string =>
  `${protocol === 'http:' ? 'https:' : protocol}//${host}`;

/** `URL.origin`, but also for the schemes to which the standard gives none. */
export const originOf = (url: URL): string => `${url.protocol}//${url.host}`;
