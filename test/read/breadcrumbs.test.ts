import { readBreadcrumbs, readHtml } from 'rxscrape';

const url = 'https://shop.example/music/acdc';
const read = (html) => readBreadcrumbs(readHtml(html, { url }));
const texts = (html) => read(html)?.trail.map(({ text }) => text);
const jsonLd = (data) => `<script type="application/ld+json">${JSON.stringify(data)}</script>`;
const list = (...itemListElement) => ({ '@type': 'BreadcrumbList', itemListElement });

const home = '<a href="/">Home</a>';
const music = '<a href="/music">Music</a>';
const menu = `<nav><ul><li>${home}<li>${music}<li><a href="/about">About</a></ul></nav>`;

test.each([
  [
    'json-ld',
    jsonLd({
      '@graph': [
        { '@id': '/music', name: 'Music' },
        {
          '@type': 'WebPage',
          breadcrumb: list(
            { position: '10', name: 'AC&#x2F;DC' },
            { position: '2', item: { '@id': '/music' } },
            { position: 1, name: 'Home', item: '/' },
          ),
        },
      ],
    }),
  ],
  [
    'json-ld',
    jsonLd([
      list({ name: 'Sale', item: '/sale' }, { name: 'AC/DC' }),
      list(
        { item: { url: '/', name: 'Home' } },
        { item: { '@id': '/music', name: 'Music' } },
        { name: 'AC/DC' },
      ),
    ]),
  ],
  [
    'microdata',
    `<p itemscope itemtype="https://schema.org/BreadcrumbList">
     <i itemprop=itemListElement itemscope><a itemprop=item href="/"><b itemprop=name>Home</b></a></i>
     <i itemprop=itemListElement itemscope><a href="/music"><b itemprop=name>Music</b></a></i>
     <i itemprop=itemListElement itemscope><meta itemprop=name content="AC/DC"></i>`,
  ],
  [
    'microdata',
    [
      '<a itemprop=url href="/"><b itemprop=title>Home</b></a>',
      '<a itemprop=url href="/music"><b itemprop=title>Music</b></a>',
      '<b itemprop=title>AC/DC</b>',
    ]
      .map((crumb) => `<div itemscope itemtype="http://data-vocabulary.org/Breadcrumb">${crumb}</div>`)
      .join(''),
  ],
  [
    'rdfa',
    `<ol vocab="https://schema.org/" typeof=BreadcrumbList>
     <li property=itemListElement typeof=ListItem><a property=item typeof=WebPage href="/"><b property=name>Home</b></a>
     <li property=itemListElement typeof=ListItem><a property=item href="/music"><b property=name>Music</b></a>
     <li property=itemListElement typeof=ListItem><b property=name>AC/DC</b></ol>`,
  ],
  [
    'aria',
    `<nav aria-label="Fil d’Ariane"><ol><li>${home}<li>${music}<li aria-current=page>AC/DC</ol></nav>`,
  ],
  ['markup', `<p id=breadCrumbs>You are here: ${home} / ${music} / AC/DC</p>`],
  ['markup', `<div data-testid="pdp-breadcrumb">${home}${music}<span>AC/DC</span></div>`],
  [
    'markup',
    `<div class=breadcrumb-bar><h1>AC/DC</h1><ul class=breadcrumb><li>${home}<li>${music}<li>AC/DC</ul><a href=/s>Share</a><a href=/p>Print</a></div>`,
  ],
  [
    'markup',
    `${jsonLd(list({ name: 'Home' }))}<p class=crumbs><span typeof="v:Breadcrumb"><a rel="v:url" property="v:title" href="/">Home</a></span> » ${music} » AC/DC`,
  ],
  ['markup', `<p><span class=crumb>${home}</span><span class=crumb>${music}</span>AC/DC`],
  ['separators', `<p>${home} <span>&gt;</span> ${music} &gt; <b>AC/DC</b></p>`],
  ['list', `<ol><li>${home}<li>${music}<li>AC/DC</ol><h1>AC/DC</h1>`],
])('finds a trail by %s (%#)', (source, html) => {
  expect(read(`<body class="has-breadcrumbs">${menu}${html}`)).toStrictEqual({
    source,
    trail: [
      { text: 'Home', url: 'https://shop.example/', position: 1 },
      { text: 'Music', url: 'https://shop.example/music', position: 2 },
      { text: 'AC/DC', position: 3 },
    ],
  });
});

test.each([
  [
    'icons',
    `<a href="/" aria-label=Home><svg><title>house</title></svg></a><i class=material-icons>chevron_right</i>${music}`,
  ],
  [
    'a drop-down',
    `<ul><li>${home}<ul><li><a href=/a>A</a><li><a href=/b>B</a></ul><li>${music}<div class=dropdown-menu>C</div></ul>`,
  ],
  ['lists in lists', `<ul><li>${home}<ul><li>» ${music}</ul></ul>`],
  ['a label', `<h2>Sijainti</h2>${home}${music}<span class=sr-only>(current)</span>`],
  [
    'a way back, a count and a button',
    `<a href=/q>‹ Back to results</a> | ${home} -&gt; ${music} (12) <a href="#">Chat</a>`,
  ],
  ['no links', 'Home / Music'],
  ['tildes', `${home} ~ Music`],
  ['separators that a style sheet draws', '<b>Home</b><i class=sep></i><b>Music</b>'],
  ['a select', `${home} > <select><option>Films<option selected>Music</select>`],
  ['links to its neighbours', `${home}${music}<a href=/1>Previous</a><a href=/2 rel=next>Jazz</a>`],
])('keeps only the crumbs, given %s', (_, html) => {
  expect(texts(`<nav aria-label=breadcrumb>${html}</nav>`)).toEqual(['Home', 'Music']);
});

test.each(['Tea / Coffee', '«Война и мир»', '-20% off', 'C++', 'Wait...', 'A - Z'])(
  'keeps the name %s whole',
  (name) => {
    expect(texts(`<p class=breadcrumb>${home} / ${name}`)).toEqual(['Home', name]);
  },
);

test.each([
  ['a menu', `${menu}<h1>About</h1>`],
  [
    'a menu with bars or slashes',
    `<p>${home} | ${music} | Contact<p>${home} / ${music} / <a href=/faq>FAQ</a>`,
  ],
  [
    'arrows as bullets',
    `<p>» ${home} » ${music}<p><a href=/a>Tea ›</a> <a href=/b>Cups ›</a> <a href=/c>Pots ›</a>`,
  ],
  ['page numbers', '<p><a href="?p=1">1</a> › <a href="?p=2">2</a> › 3'],
  ['a recipe', '<div class=crumble-recipe><a href=/a>Apples</a> <a href=/b>Butter</a></div>'],
  ['an empty trail', `<div class=breadcrumb> </div>${jsonLd(list())}`],
])('finds no trail in %s', (_, html) => {
  expect(read(html)).toBeUndefined();
});

test('reads an element, which may be the trail itself', () => {
  const page = readHtml(`<p class=breadcrumb>${home} > A<p class=breadcrumb>${home} > B<p>C`, { url });
  expect(
    page
      .select('p')
      .map(readBreadcrumbs)
      .map((found) => found?.trail[1]?.text),
  ).toEqual(['A', 'B', undefined]);
});
