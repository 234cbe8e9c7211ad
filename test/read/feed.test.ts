import { gzipSync } from 'node:zlib';
import { readFeed, readSitemap } from 'rxscrape';

const url = 'https://blog.example/feeds/all';
const rss = (item) => `<rss version="2.0"><channel><title>Blog</title><item>${item}</item></channel></rss>`;
const atom = (entry) => `<feed xmlns="http://www.w3.org/2005/Atom"><entry>${entry}</entry></feed>`;
const first = (text) => readFeed(text, { url }).items[0]!;

describe('readFeed', () => {
  test.each([
    [
      'rss',
      `<rss xmlns:c="http://purl.org/rss/1.0/modules/content/"><channel><image><title>Logo</title></image>
       <title>Blog</title><atom:link rel="self" href="/self"/><link>/</link><item><guid>1</guid><title>Tea</title>
       <link> /posts/tea </link><pubDate>Tue, 04 Mar 2025 05:00:00 EST</pubDate><description>Hot</description>
       <c:encoded><![CDATA[<p onclick="x()"><a href="cup">Cup</a></p>]]></c:encoded><category>drink</category>
       <author>ada@blog.example (Ada)</author><enclosure url="/a.mp3" type="audio/mpeg" length="9"/></item></channel></rss>`,
    ],
    [
      'rss',
      `<rdf:RDF><channel><title>Blog</title><link>/</link></channel><item rdf:about="1"><title>Tea</title>
       <link>/posts/tea</link><dc:date>2025-03-04T10:00Z</dc:date><dc:creator>Ada</dc:creator>
       <dc:subject>drink</dc:subject><description>Hot</description><enclosure url="/a.mp3" type="audio/mpeg" length="9"/>
       <content:encoded>&lt;p>&lt;a href="cup">Cup&lt;/a></content:encoded></item></rdf:RDF>`,
    ],
    [
      'atom',
      `<a:feed xmlns:a="http://www.w3.org/2005/Atom" xml:base="/"><a:title>Blog</a:title><a:link href="."/>
       <a:author><a:name>Ada</a:name><a:uri>/ada</a:uri></a:author><a:entry xml:base="posts/"><a:id>1</a:id>
       <a:source><a:title>Other</a:title></a:source><a:title>Tea</a:title><a:link rel="replies" href="talk"/>
       <a:link href="tea"/><a:link rel="enclosure" href="/a.mp3" type="audio/mpeg" length="9"/>
       <a:published>2025-03-04T11:00:00+01:00</a:published><a:summary>Hot</a:summary><a:category term="drink"/>
       <a:content type="xhtml"><h:div><h:p><h:a href="cup">Cup</h:a></h:p></h:div></a:content></a:entry></a:feed>`,
    ],
    [
      'json',
      `{"version":"https://jsonfeed.org/version/1.1","title":"Blog","home_page_url":"/","author":{"name":"Ada"},
        "items":[null,{"id":1,"title":"Tea","url":"/posts/tea","date_published":"2025-03-04T10:00:00Z","summary":"Hot",
        "content_html":"<p><a href=cup>Cup</a><script>x()</script>","tags":["drink"],
        "attachments":[{"url":"/a.mp3","mime_type":"audio/mpeg","size_in_bytes":9}]}]}`,
    ],
  ])('gives one shape for %s (%#)', (format, text) => {
    expect(readFeed(Buffer.from(text), { url })).toStrictEqual({
      format,
      title: 'Blog',
      link: 'https://blog.example/',
      items: [
        {
          id: '1',
          title: 'Tea',
          link: 'https://blog.example/posts/tea',
          published: new Date('2025-03-04T10:00Z'),
          summary: 'Hot',
          content: '<p><a href="https://blog.example/posts/cup">Cup</a></p>',
          authors: ['Ada'],
          categories: ['drink'],
          enclosures: [{ url: 'https://blog.example/a.mp3', type: 'audio/mpeg', bytes: 9 }],
        },
      ],
    });
  });

  test.each([
    [rss('<title>Q&A: I <3 caf&eacute; &amp;amp; 1 < 2</title>'), 'Q&A: I <3 café & 1 < 2'],
    [rss('<title>The &lt;blink> tag</title>'), 'The <blink> tag'],
    [rss('<title><![CDATA[A <b>bold</b> move]]></title>'), 'A bold move'],
    [atom('<title>&lt;b>x&lt;/b> &amp;amp;</title>'), '<b>x</b> &amp;'],
    [atom('<title type="html">&lt;b>x&lt;/b> &amp;amp;</title>'), 'x &'],
    [atom('<title type="xhtml"><div>a<br/>b &lt;i></div></title>'), 'a b <i>'],
    [atom('<title type="text/html" mode="base64">PGI+eDwvYj4=</title>'), 'x'],
    [`<!DOCTYPE rss [<!ENTITY x "boom">]>${rss('<title>&x;</title>')}`, '&x;'],
    [`<br /><b>Warning</b>: on line 3<br>${rss('<title>Tea</title>')}`, 'Tea'],
  ])('reads the title in %s', (text, title) => {
    expect(first(text).title).toBe(title);
  });

  test.each([
    [rss('<link>/p?a=1&copy=2</link>'), 'https://blog.example/p?a=1&copy=2'],
    [rss('<guid>https://a.example/1</guid>'), 'https://a.example/1'],
    [rss('<guid isPermaLink="false">https://a.example/1</guid>'), undefined],
    [rss('<guid>17</guid><link>javascript:x()</link>'), undefined],
    [atom('<link rel="replies" href="/talk"/>'), undefined],
    [
      atom('<link type="application/pdf" href="/a.pdf"/><link type="text/html" href="/a"/>'),
      'https://blog.example/a',
    ],
  ])('reads the link in %s', (text, link) => {
    expect(first(text).link).toBe(link);
  });

  test.each(['soon', '31 Feb 2025', '03/04/2025', ''])('leaves out the date "%s"', (date) => {
    expect(first(rss(`<pubDate>${date}</pubDate>`))).not.toHaveProperty('published');
  });

  test('finds the declared encoding after blank lines', () => {
    const bytes = Buffer.from(
      `\n\n<?xml version="1.0" encoding="koi8-r"?>${rss('<title>\xde\xc1\xca</title>')}`,
      'latin1',
    );
    expect(first(bytes).title).toBe('чай');
  });

  test('recovers items that are not closed', () => {
    const { items } = readFeed('<rss><channel><item><title>A</title><item><title>B</title>');
    expect(items.map(({ title }) => title)).toEqual(['A', 'B']);
  });

  test.each([
    ['<!doctype html><title>Log in</title><body><feed></feed>', 'it is a web page titled "Log in"'],
    ['', 'it is empty'],
    ['{"error":"no"}', 'it starts with'],
    ['{"items":', 'its JSON is malformed'],
  ])('refuses %s', (text, reason) => {
    expect(() => readFeed(text, { url })).toThrow(
      expect.objectContaining({
        code: 'invalid-document',
        message: expect.stringContaining(`not a feed in ${url}: ${reason}`),
      }),
    );
  });
});

describe('readSitemap', () => {
  const xml = `<urlset><url><image:image><image:loc>/i.jpg</image:loc></image:image><image:loc>/j.jpg</image:loc>
    <loc>\n <![CDATA[https://blog.example/a?b&c]]> </loc><lastmod>2025-03</lastmod><changefreq>Daily</changefreq>
    <priority>0.0</priority></url><url><loc>file:///etc/passwd</loc></url><url><loc/></url>
    <s:url><s:loc>/b</s:loc><s:lastmod>never</s:lastmod><s:priority/></s:url></urlset>`;

  test.each([xml, gzipSync(xml), gzipSync(gzipSync(xml))])(
    'gives page URLs only, however it is zipped (%#)',
    (input) => {
      expect(readSitemap(input, { url })).toStrictEqual({
        urls: [
          {
            url: 'https://blog.example/a?b&c',
            lastmod: new Date('2025-03-01'),
            changefreq: 'daily',
            priority: 0,
          },
          { url: 'https://blog.example/b' },
        ],
        sitemaps: [],
      });
    },
  );

  test('reads an index, a text list and a feed', () => {
    const entries = [{ url: 'https://a.example/1' }];
    expect(readSitemap('<sitemapindex><sitemap><loc>https://a.example/1</loc>')).toEqual({
      urls: [],
      sitemaps: entries,
    });
    expect(readSitemap('\ufeff# pages\r\n https://a.example/1 \r\n\r\n').urls).toEqual(entries);
    expect(readSitemap(rss('<link>https://a.example/1</link>')).urls).toEqual(entries);
    expect(readSitemap('<urlset/>').urls).toEqual([]);
  });

  test('refuses a page, a cut file and a bomb', () => {
    expect(() => readSitemap('<html><body>\nhttps://a.example/\n')).toThrow(
      'not a sitemap: it is a web page',
    );
    expect(() => readSitemap(gzipSync(xml).subarray(0, 60))).toThrow('cut short');
    const bomb = Buffer.concat(Array(65).fill(gzipSync(Buffer.alloc(2 ** 20))));
    expect(() => readSitemap(bomb)).toThrow(expect.objectContaining({ code: 'too-large' }));
  });
});

test('reads the categories of podcasts and media, XHTML bodies and dc:author', () => {
  const feed = readFeed(
    `<rss xmlns:x="http://www.w3.org/1999/xhtml"><channel>
     <itunes:category text="Arts"><itunes:category text="Food"/></itunes:category>
     <item><media:category label="Green tea">tea/green</media:category><dc:author>Ada</dc:author>
     <x:body><x:p>1 &lt; 2</x:p></x:body></item>
     <item><body xmlns="http://www.w3.org/1999/xhtml"><p>Hi</p></body></item></channel></rss>`,
  );
  expect(feed).toMatchObject({
    categories: ['Arts', 'Food'],
    items: [
      { categories: ['Green tea'], authors: ['Ada'], content: '<p>1 &lt; 2</p>' },
      { content: '<p>Hi</p>' },
    ],
  });
});

test.each([
  '<rss xmlns="http://backend.userland.com/rss2"><channel><item><title>Tea</title></item></channel></rss>',
  '<r:rss xmlns:r="urn:own"><r:channel><r:item><r:title>Tea</r:title></r:item></r:channel></r:rss>',
  '<rdf:RDF xmlns:r="http://my.netscape.com/rdf/simple/0.9/"><r:channel/><r:item><r:title>Tea</r:title></r:item></rdf:RDF>',
])('reads RSS in a namespace: %s', (xml) => {
  expect(readFeed(xml).items).toMatchObject([{ title: 'Tea' }]);
});
