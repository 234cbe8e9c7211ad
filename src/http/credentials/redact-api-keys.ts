import { restate, toScrapeError, type ScrapeError } from '../../errors/scrape-error.js';
import { latin1 } from '../../markup/declared-encoding.js';
import { isHostAtFault, setHostAtFault } from '../fault.js';
import type { PolicyResponse } from '../hop.js';

type Redact = (text: string) => string;

/** An answer without the keys that its URL and headers echo. A body is the caller's data, so it is only flagged. */
export function redactResponse(reply: PolicyResponse, redactApiKeys: Redact): PolicyResponse {
  const text = latin1(reply.body, reply.body.length);
  return {
    ...reply,
    ...(reply.url && { url: redactApiKeys(reply.url) }),
    headers: Object.fromEntries(
      Object.entries(reply.headers).map(([name, value]) => [name, redactApiKeys(value)]),
    ),
    holdsKey: redactApiKeys(text) !== text,
  };
}

/** A failure without the keys in its URL. Its cause is left out, as that may hold the URL anywhere. */
export function redactError(thrown: unknown, redactApiKeys: Redact): ScrapeError {
  const error = toScrapeError(thrown);
  const { url, response } = error;
  const redacted = restate(error, redactApiKeys(error.message), {
    url: url && redactApiKeys(url),
    cause: undefined,
    response: response && {
      ...response,
      url: redactApiKeys(response.url),
      headers: redactResponse(response, redactApiKeys).headers,
    },
  });
  return setHostAtFault(redacted, isHostAtFault(error));
}
