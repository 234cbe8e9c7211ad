import { readList, readNextPage, type HtmlElement } from 'rxscrape';
import { same, UTF8, type Measure } from './measure.js';
import { pageOf, type SavedPage } from './text.js';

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

export const listingMeasures: Measure[] = [
  nextPage('next page', (marked) => marked.link()),
  {
    ...nextPage('  by enclosing link', (marked) => (marked.closest('a') ?? marked.selectOne('a'))?.link()),
    target: 0.92,
  },
  hasList('a list on listings', ['listing', 'collection', 'forum'], true),
  hasList('no list on articles', ['article', 'documentation'], false),
];
