import { restate, toScrapeError, type ScrapeError } from '../../errors/scrape-error.js';
import { latin1 } from '../../markup/declared-encoding.js';
import type { Answer } from '../hop.js';

type Conceal = (text: string) => string;

/** An answer without the keys that its URL and headers echo. A body is the caller's data, so it is only flagged. */
export function concealAnswer(answer: Answer, conceal: Conceal): Answer {
  const text = latin1(answer.body, answer.body.length);
  return {
    ...answer,
    ...(answer.url && { url: conceal(answer.url) }),
    headers: Object.fromEntries(
      Object.entries(answer.headers).map(([name, value]) => [name, conceal(value)]),
    ),
    holdsKey: conceal(text) !== text,
  };
}

/** A failure without the keys in its URL. Its cause is left out, as that may hold the URL anywhere. */
export function concealError(thrown: unknown, conceal: Conceal): ScrapeError {
  const error = toScrapeError(thrown);
  const { url, response } = error;
  return restate(error, conceal(error.message), {
    url: url && conceal(url),
    cause: undefined,
    response: response && {
      ...response,
      url: conceal(response.url),
      headers: concealAnswer(response, conceal).headers,
    },
  });
}
