import { map, of } from 'rxjs';
import { paginate, parseHtml, text } from 'rxscrape';
import { codes, fakeSession, marbles } from './support.js';

const names = (routes) =>
  codes(
    of('https://a.example/1').pipe(
      paginate(fakeSession(routes).session, { next: 'auto' }),
      parseHtml(),
      map(text('p')),
    ),
  );

test(
  'follows whatever each page shows, and ends at a disabled button',
  marbles(({ cold, expectObservable }) => {
    const routes = {
      '/1': cold('--x', { x: '<p>a</p><a href="/2">Weiter</a>' }),
      '/2': cold('--x', { x: '<p>b</p><a href="/1">1</a> <b>2</b> <a href="/3">3</a>' }),
      '/3': cold('--x', { x: '<p>c</p><nav class=pager><button disabled>Next</button></nav>' }),
    };
    expectObservable(names(routes)).toBe('--a-b-(c|)');
  }),
);

test(
  'fails at a next button that needs a script, as the listing is not at its end',
  marbles(({ cold, expectObservable }) => {
    const routes = { '/1': cold('--x', { x: '<p>a</p><nav class=pager><button>Next</button></nav>' }) };
    expectObservable(names(routes)).toBe('--(a#)', undefined, 'invalid-url');
  }),
);
