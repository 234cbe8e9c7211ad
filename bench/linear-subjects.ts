// What bench/linear.ts tries beside the readers: the steps of a session and of a crawl that read a site's text.
// Each is as in test/read/mangled.ts: how to prepare it, what its input starts with, and the pieces that follow.
import { map, of, type Observable } from 'rxjs';
import {
  crawl,
  createCookieJar,
  createSession,
  paginate,
  readForm,
  readHtml,
  readRobots,
  sitemapUrls,
  submitForm,
  type Session,
} from 'rxscrape';
import { openStore } from 'rxscrape/store';
import { fakeTransport, type FakeResponse } from 'rxscrape/testing';
import { pageMarkdown } from '../src/read/content/page-markdown.js';

const url = 'https://a.example/';
const pieces = (text: string): string[] => text.split('¦');
const ignore = () => undefined;

/** Runs a job against a fake site, which answers at once. `#` in a piece stands for a counter. */
const onSite =
  (toResponse: (text: string) => FakeResponse, job: (session: Session) => Observable<unknown>) =>
  (text: string) => {
    const transport = fakeTransport({
      '/': toResponse(numbered(text)),
      '/robots.txt': { status: 404 },
      '*': '',
    });
    return () =>
      job(createSession({ transport, retry: false, cache: true }))
        .subscribe({ error: ignore })
        .unsubscribe();
  };

function numbered(text: string): string {
  let count = 0;
  return text.replaceAll('#', () => String(count++));
}

const crawlOnePage = (session: Session, options = {}) =>
  crawl(session, `${url}?token=0123456789`, {
    follow: 'a',
    maxPages: 1,
    each: map(ignore),
    onError: ignore,
    warnUnmatched: false,
    ...options,
  });

const inHeader = (name: string, status = 200) =>
  [
    onSite(
      (text) => ({ status, headers: { 'content-type': 'text/html', [name]: text }, body: '<a href=/a>' }),
      (session) =>
        name === 'link' ? of(url).pipe(paginate(session, { maxPages: 1 })) : crawlOnePage(session),
    ),
    '',
    pieces('a¦ ¦,¦;¦=¦:¦"¦<¦>¦/¦.¦1¦%¦\\¦@¦?¦&¦rel¦charset¦max-age¦url'),
  ] as const;

const HEADERS = [
  'content-type',
  'cache-control',
  'vary',
  'link',
  'refresh',
  'x-robots-tag',
  'set-cookie',
  'date',
];
const LINKS = pieces(
  '<a href=/#>¦<a href=?a#>¦<a>¦<div>¦<a href="¦">¦a¦/¦a/¦&¦;¦%¦=¦@¦:¦ ¦jsessionid=¦<meta name=robots content="¦<frame src=#>',
);
const FORMS = pieces(
  '<fieldset>¦<fieldset disabled>¦<legend>¦</legend>¦<label>a¦<label for=a>a</label>¦<input name=a id=a>¦<input name=a# dirname=d>¦<input type=radio name=a value=#>¦<select name=a>¦<optgroup>¦<option>¦<button>¦<div>¦</form><form>',
);

export const subjects = {
  ...Object.fromEntries(HEADERS.map((name) => [`the header ${name}`, inHeader(name)])),
  'the header location': inHeader('location', 302),
  'the header retry-after': inHeader('retry-after', 429),
  'robots.txt': [
    (text: string) => () => readRobots(numbered(text)).allows(`/${'a'.repeat(2000)}`, 'a1'),
    'User-agent: a1\nDisallow: /',
    pieces('\nUser-agent: a#¦\nUser-agent: *¦\nDisallow: /#¦\nAllow: /*a¦\nCrawl-delay: 1¦*¦a¦ ¦$¦%¦:¦é'),
  ],
  cookies: [
    (text: string) => () => {
      const jar = createCookieJar();
      for (const line of numbered(text).split('\n')) jar.receive(url, line);
      return jar.header(url);
    },
    'a=',
    pieces('\na#=b¦\na=#; Path=/#¦; Domain=.¦; Path=/¦; Expires=¦;¦=¦ ¦a¦.¦/¦1 ¦"¦%'),
  ],
  pageMarkdown: [
    (text: string) => () => pageMarkdown(readHtml(text, { url })),
    '<title>a</title>',
    pieces(
      '<main>¦<nav>¦<article>¦<h1>a</h1>¦<h2>a</h2>¦<div>¦<p>¦<li>¦<table><td>¦<td>¦<pre>a</pre>¦<a href=/>a</a>¦<a href=b>Next page</a>¦ > ',
    ),
  ],
  readForm: [
    (text: string) => {
      const page = readHtml(numbered(text), { url });
      return () => readForm(page);
    },
    '<form>',
    FORMS,
  ],
  submitForm: [
    onSite(
      (body) => ({ body }),
      (session) => session.request(url).pipe(submitForm(session)),
    ),
    '<form action=/to method=post>',
    FORMS,
  ],
  sitemapUrls: [
    (text: string) => {
      const transport = fakeTransport({ '/map.xml': `${numbered(text)}</urlset>`, '*': { status: 404 } });
      return () =>
        sitemapUrls(createSession({ transport }), `${url}map.xml`, { onError: ignore }).subscribe();
    },
    '<urlset>',
    pieces(`<url><loc>${url}#</loc></url>¦<url>¦</url>¦<loc>¦</loc>¦<lastmod>¦${url}¦a¦ ¦&¦1-`),
  ],
  "a crawl's links": [onSite((body) => ({ body }), crawlOnePage), '', LINKS],
  "a stored crawl's links": [
    onSite(
      (body) => ({ body }),
      (session) => crawlOnePage(session, { frontier: openStore(':memory:').frontier('a') }),
    ),
    '',
    LINKS,
  ],
} as const;
