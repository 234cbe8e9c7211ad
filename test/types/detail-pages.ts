import { from, map, of } from 'rxjs';
import {
  byLabel,
  createSession,
  download,
  extract,
  followLink,
  link,
  markdown,
  match,
  number,
  optional,
  parseHtml,
  price,
  readProduct,
  select,
  text,
  type Download,
  type Money,
} from 'rxscrape';
import { emits } from './expect.js';

const session = createSession();
const elements$ = session.request('https://shop.example/').pipe(parseHtml(), select('article'));
const cards$ = elements$.pipe(extract({ name: text('h2'), url: link('a'), stars: number('.stars') }));

emits<{ name: string; url: string; stars: number; weight: string; part: string; about: string }>()(
  cards$.pipe(
    followLink(session, 'url', { weight: byLabel('Weight'), part: match(/(\d+)/), about: markdown() }),
  ),
  true,
);

// A chain, a function for the link, and a field that replaces one of the same name.
emits<{ url: string; stars: number; seller: string; name: Money; size: { cm: number } | undefined }>()(
  cards$.pipe(
    followLink(session, ({ url }) => `${url}/details`, { seller: link('.seller') }),
    followLink(session, 'seller', {
      name: byLabel('Price', price()),
      size: optional(byLabel(['Size', 'Height'], { cm: number() })),
    }),
  ),
  true,
);

emits<[number, Money | undefined]>()(
  cards$.pipe(
    followLink(session, 'url', readProduct),
    map(({ stars, price }): [number, Money | undefined] => [stars, price]),
  ),
  true,
);

// @ts-expect-error: the record has no such field
cards$.pipe(followLink(session, 'href', { title: text('h1') }));
// @ts-expect-error: a number is no link
cards$.pipe(followLink(session, 'stars', { title: text('h1') }));
// @ts-expect-error: a single value has no name to be merged under
cards$.pipe(followLink(session, 'url', text('h1')));

emits<Download>()(from(['https://a.example/']).pipe(download(session, { to: 'files' })), true);
emits<Download>()(
  elements$.pipe(download(session, { to: 'files', name: (element) => element.text() })),
  true,
);
emits<string>()(
  cards$.pipe(
    download(session, { to: 'files', name: ({ name }, { extension }) => name + extension }),
    map(({ record }) => record.name),
  ),
  true,
);
emits<number>()(
  of({ id: 1, image: 'https://a.example/' }).pipe(
    download(session, { to: 'files', link: 'image' }),
    map(({ record }) => record.id),
  ),
  true,
);

// An operator that is made apart from its pipeline.
const save = download(session, { to: 'files' });
emits<string>()(
  of('https://a.example/').pipe(
    save,
    map(({ path }) => path),
  ),
  true,
);

// @ts-expect-error: a record without a url must say where its link is
of({ image: 'https://a.example/' }).pipe(download(session, { to: 'files' }));
