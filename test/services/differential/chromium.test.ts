// Chromium and a session fetch the same raw response, and then follow its link. Both must see and send the same.
import { createServer } from 'node:net';
import type { Browser, Page } from 'playwright-core';
import { readHtml, type ScrapeError } from 'rxscrape';
import { launchChromium } from '../../support/chromium.js';
import { listen } from '../../support/server.js';
import { open } from '../../support/session.js';
import { CASES, type Case } from './cases.js';

const START = '/dir/start';
const PLAIN = 'HTTP/1.1 200 OK\r\nContent-Type: text/html\r\nConnection: close\r\n\r\n<p id=plain>Arrived';

let browser: Browser;
let tab: Page;
beforeAll(async () => {
  browser = await launchChromium();
  tab = await browser.newPage();
}, 60_000);
afterAll(() => browser.close());

/** Serves the case at START, and a plain page at any other path, on two origins. */
async function serveCase([, response, { reset = false } = {}]: Case) {
  const requests: string[] = [];
  const onConnection = (socket) => {
    let head = '';
    socket.on('data', (data) => {
      head += data.toString('latin1');
      if (!head.endsWith('\r\n\r\n')) return;
      const target = head.split(' ')[1];
      if (target !== '/favicon.ico') requests.push(head);
      const bytes = Buffer.from(target === START ? withOrigins(response) : PLAIN, 'latin1');
      if (reset && target === START)
        socket.write(bytes, () => setTimeout(() => socket.resetAndDestroy(), 100));
      else socket.end(bytes);
    });
  };
  const site = await listen(createServer(onConnection));
  const other = await listen(createServer(onConnection));
  // The length is set afresh where an origin makes the body longer.
  function withOrigins(text: string): string {
    const filled = text.replaceAll('OTHER_HOST', new URL(other.url).host).replaceAll('OTHER', other.url);
    const isInBody = text.indexOf('OTHER') > text.indexOf('\r\n\r\n');
    return isInBody ? filled.replace(/Content-Length: \d+\r\n/, '') : filled;
  }
  const relative = (url?: string) => url?.replace(site.url, '').replace(other.url, 'OTHER');

  function lastRequest() {
    const head = requests.at(-1) ?? '';
    const field = (name) => new RegExp(`\r\n${name}: ([^\r]*)`, 'i').exec(head)?.[1];
    return { next: head.split(' ')[1], cookie: field('cookie'), referer: relative(field('referer')) };
  }
  return { url: site.url + START, relative, lastRequest };
}

const squeeze = (text: string) => text.replace(/\s+/g, ' ').trim();

async function inChromium(site, refreshes) {
  await tab.context().clearCookies();
  // A page whose body breaks off never finishes loading.
  const failed = new Promise<undefined>((resolve) =>
    tab
      .removeAllListeners('requestfailed')
      .on('requestfailed', (request) => request.isNavigationRequest() && resolve(undefined)),
  );
  const response = await Promise.race([tab.goto(site.url), failed]).catch(() => undefined);
  if (!response) {
    // Its error page arrives late, and would interrupt the next case.
    await tab.close();
    tab = await browser.newPage();
    return { error: true };
  }
  if (refreshes) await tab.waitForSelector('#plain');
  const text = squeeze(await tab.evaluate<string>('document.body.innerText'));
  const url = site.relative(tab.url());
  const loaded = tab.waitForEvent('load');
  await tab.evaluate(
    `void (document.querySelector('a') ?? Object.assign(document.createElement('a'), { href: 'next' })).click()`,
  );
  await loaded;
  return { status: response.status(), text, url, ...site.lastRequest() };
}

async function inSession(site) {
  // The server hangs up without saying so. Like Chromium, a session then sends the next request again.
  const { get } = open({ robots: 'ignore', retry: { retries: 1, baseMs: 0 } });
  const page = await get(site.url).catch((error: unknown) => {
    const { code, response } = error as ScrapeError;
    return code === 'http-status' ? response : undefined;
  });
  if (!page) return { error: true };
  const { status, url, headers, body } = page;
  const document = readHtml(body, { url, contentType: headers['content-type'] });
  await get(document.selectOne('a')?.link() ?? new URL('next', url), { referrer: url });
  return { status, text: squeeze(document.text()), url: site.relative(url), ...site.lastRequest() };
}

describe.each(Object.entries(CASES))('%s', (_, cases) => {
  test.each(cases.map((each) => [each[0], each] as const))('%s', async (_, each) => {
    const { ours, refreshes } = each[2] ?? {};
    const site = await serveCase(each);
    const chromium = await inChromium(site, refreshes);
    const session = await inSession(site);
    if (!ours) expect(session).toEqual(chromium);
    else {
      expect(session).toMatchObject(ours);
      expect(chromium).not.toMatchObject(ours);
    }
  });
});
