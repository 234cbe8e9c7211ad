import type { Request, Page as Tab } from 'playwright-core';
import { ScrapeError, type ScrapeResponse } from '../errors/scrape-error.js';
import { toResponse } from '../http/page.js';
import { isSuccess } from '../http/transport.js';
import type { RenderJob } from './tab.js';

/**
 * Starts to keep the JSON replies to a tab's requests whose URL fits. The function that it returns waits for those
 * that have been sent, and gives them in the order in which they were sent.
 */
export function keepJsonResponses(
  tab: Tab,
  pattern: string | RegExp,
  { url, maxBodyBytes }: RenderJob,
): () => Promise<ScrapeResponse[]> {
  const fits = (href: string) =>
    typeof pattern === 'string' ? href.includes(pattern) : href.search(pattern) >= 0;
  const replies: Promise<ScrapeResponse | undefined>[] = [];
  let bytes = 0;

  async function read(request: Request): Promise<ScrapeResponse | undefined> {
    const response = await request.response();
    if (!response || !isSuccess(response.status())) return undefined;
    const headers = response.headers();
    const type = headers['content-type'] ?? '';
    if (/event-stream|^(?:image|audio|video)\//.test(type)) return undefined;
    const body = await response.body();
    // Servers label JSON as anything.
    if (!type.includes('json') && !/^\s*[[{]/.test(body.toString('utf8', 0, 100))) return undefined;
    bytes += body.length;
    return bytes > maxBodyBytes
      ? undefined
      : toResponse(response.url(), { status: response.status(), headers, body });
  }

  tab.on('request', (request) => {
    // A request that the page cancels has no reply.
    if (/^(?:fetch|xhr)$/.test(request.resourceType()) && fits(request.url()))
      replies.push(read(request).catch(() => undefined));
  });

  return async () => {
    const all = await Promise.all(replies);
    if (bytes <= maxBodyBytes) return all.filter((reply) => reply !== undefined);
    const message = `the JSON replies to ${url} are larger than ${maxBodyBytes} bytes in all; narrow "responses", or raise maxBodyBytes`;
    throw new ScrapeError('too-large', message, { url });
  };
}
