import { readList, readNextPage, type HtmlElement } from 'rxscrape';
import { f1, same, UTF8, type Counts, type Measure } from './measure.js';
import { pageOf, wordsOf, type SavedPage } from './text.js';

/** `next` and `numbers` are selectors for the "next" links and for the page numbers. */
type Paged = SavedPage & { encoding: string; next: string | null; numbers: string | null };

const nextPage = (name: string, linkOf: (marked: HtmlElement) => string | undefined): Measure<Paged> => ({
  name,
  set: 'next-page',
  index: 'expected.json',
  leaveOut: { why: 'only their page numbers are labelled', when: ({ next, numbers }) => !next && !!numbers },
  judge(example, files) {
    const page = pageOf(example, files, `text/html; charset=${example.encoding}`);
    const bare = (url?: string) => url?.split('#')[0];
    const marked = example.next ? page.select(example.next) : [];
    const want = marked.map((each) => bare(linkOf(each))).filter((url) => url && url !== bare(page.url));
    const got = bare(readNextPage(page));
    // The labels do not cover <link> elements.
    const stated = bare(page.selectOne('link[rel~=next]')?.link());
    return { right: (want.length > 0 ? want : [undefined, stated]).includes(got), got, want };
  },
});

const hasList = (name: string, types: string[], want: boolean): Measure<SavedPage & { type: string }> => ({
  name,
  set: 'content',
  index: 'expected.json',
  applies: ({ type }) => types.includes(type),
  judge: (example, files) => same(readList(pageOf(example, files, UTF8)) !== undefined, want),
});

/** A record is the paths to its elements, such as `/html/body/div[2]`. It is found if an item has the same words. */
const listItems: Measure<SavedPage & { records: string[][] }> = {
  name: 'list items',
  set: 'lists',
  index: 'expected.json',
  target: 0.78,
  overall: (all) => all.reduce((total, counts) => total + f1(counts), 0) / all.length,
  judge(example, files) {
    const page = pageOf(example, files, UTF8);
    const cssOf = (path: string) =>
      path
        .slice(1)
        .split('/')
        .map((step) =>
          step.replace(
            /^([^[]+)(?:\[(\d+)\])?$/,
            (_, name: string, at = '1') => `${name.replace(':', '\\:')}:nth-of-type(${at as string})`,
          ),
        )
        .join(' > ');
    const textsOf = (records: (HtmlElement | undefined)[][]) =>
      new Set(
        records.map((parts) => wordsOf(parts.map((part) => part?.text()).join(' ')).join('')).filter(Boolean),
      );
    const got = textsOf(readList(page)?.items.map((item) => [item]) ?? []);
    const want = textsOf(example.records.map((paths) => paths.map((path) => page.selectOne(cssOf(path)))));
    const counts: Counts = [[...got].filter((text) => want.has(text)).length, got.size, want.size];
    return { right: f1(counts) >= 0.9, got: `${got.size} items`, want: `${want.size} items`, counts };
  },
};

export const listingMeasures: Measure[] = [
  listItems,
  nextPage('next page', (marked) => marked.link()),
  {
    ...nextPage('  by enclosing link', (marked) => (marked.closest('a') ?? marked.selectOne('a'))?.link()),
    target: 0.92,
  },
  hasList('a list on listings', ['listing', 'collection', 'forum'], true),
  hasList('no list on articles', ['article', 'documentation'], false),
];
