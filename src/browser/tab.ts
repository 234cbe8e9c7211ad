import type { BrowserContext, Page as Tab, Route } from 'playwright-core';
import { ScrapeError } from '../errors/scrape-error.js';
import { namesPrivateHost } from '../http/addresses.js';
import { pickHeaders } from '../http/headers.js';
import { toResponse } from '../http/page.js';
import { NO_BYTES, type Reply } from '../http/transport.js';
import { decode } from '../markup/decode.js';

/** A page as the network gave it, and how to render it. */
export interface RenderJob {
  readonly url: string;
  readonly source: Reply;
  readonly waitFor: string | undefined;
  readonly skip: readonly string[];
  /** Whether what the page loads must not name a private host. */
  readonly publicOnly: boolean;
}

/** Headers about the bytes that were sent, which hold neither for the decoded page nor for the rendered one. */
const BODY_HEADERS = /^(?:content-(?:length|encoding)|transfer-encoding|etag|last-modified)$/;

/** A tab in which a page's scripts run. */
export interface OpenTab {
  /** The page once it is ready, or a redirect if it sends the browser elsewhere first. */
  readonly ready: Promise<Reply>;
  /** The page as it stands. */
  readonly snapshot: () => Promise<Reply>;
}

/** Shows the page in a new tab. The main frame itself never touches the network. */
export async function openTab(
  context: BrowserContext,
  { url, source, waitFor, skip, publicOnly }: RenderJob,
): Promise<OpenTab> {
  const tab = await context.newPage();
  const headers = pickHeaders(source.headers, (name) => !BODY_HEADERS.test(name));
  const { encoding } = decode(source.body, 'html', headers['content-type']);
  let isLoaded = false;
  let onNavigate: (reply: Reply | PromiseLike<Reply>) => void;
  const navigated = new Promise<Reply>((resolve) => (onNavigate = resolve));

  function handleRoute(route: Route): Promise<void> {
    const request = route.request();
    if (!request.isNavigationRequest() || request.frame().parentFrame()) {
      const isRefused =
        skip.includes(request.resourceType()) || (publicOnly && namesPrivateHost(new URL(request.url())));
      return isRefused ? route.abort('blockedbyclient') : route.continue();
    }
    if (request.frame() !== tab.mainFrame()) return route.abort();
    if (!isLoaded) {
      isLoaded = true;
      const typed = { ...headers, 'content-type': `text/html; charset=${encoding}` };
      return route.fulfill({ status: 200, headers: typed, body: Buffer.from(source.body) });
    }
    onNavigate(
      request.method() === 'GET'
        ? { status: 303, headers: { location: request.url() }, body: NO_BYTES, address: source.address }
        : Promise.reject(autoSubmitError(url, request.url())),
    );
    // No content, so the tab stays where it is.
    return route.fulfill({ status: 204 });
  }

  // A pop-up's first request has no frame to ask about, and is refused with the rest of what cannot be judged.
  await context.route(/^/, async (route) => {
    await (async () => handleRoute(route))().catch(() => route.abort().catch(() => undefined));
  });

  const snapshot = async (): Promise<Reply> => ({
    ...source,
    // Scripts may have changed its cookies since.
    headers: {
      ...pickHeaders(headers, (name) => name !== 'set-cookie'),
      'content-type': 'text/html; charset=utf-8',
    },
    body: Buffer.from(await tab.content()),
    // A script may have changed the address without leaving, and its links are then relative to the new one.
    url: tab.url().startsWith(new URL(url).origin) ? tab.url() : url,
  });
  return { ready: Promise.race([navigated, load(tab, url, waitFor).then(snapshot)]), snapshot };
}

async function load(tab: Tab, url: string, waitFor: string | undefined): Promise<void> {
  await tab.goto(url, { waitUntil: waitFor === undefined ? 'networkidle' : 'domcontentloaded' });
  if (waitFor !== undefined) await tab.waitForSelector(`css=${waitFor}`, { state: 'attached' });
}

function autoSubmitError(url: string, to: string): ScrapeError {
  const message = `${url} posts a form to ${to} by itself, which would bypass the session's policies; leave the page out with "when", and use submitForm`;
  return new ScrapeError('out-of-scope', message, { url });
}

/** The error for a page that never got ready, with what it showed by then. */
export function notReadyError(
  { url, waitFor }: RenderJob,
  waitMs: number,
  shown: Reply | undefined,
): ScrapeError {
  const message =
    waitFor === undefined
      ? `${url} was still loading after ${waitMs} ms; give waitFor a selector, or raise waitMs`
      : `nothing matched "${waitFor}" in ${url} within ${waitMs} ms; check the selector, or raise waitMs`;
  return new ScrapeError('timeout', message, { url, response: shown && toResponse(url, shown) });
}
