import { of } from 'rxjs';
import { parseHtml } from 'rxscrape';
import { worksItemByItem } from './item-by-item.js';
import { codes, marbles, pageOf } from './support.js';

worksItemByItem({
  build: parseHtml,
  inputs: {
    a: pageOf('a'),
    b: pageOf('<p>b', 'application/octet-stream'),
    x: pageOf('{}', 'application/json'),
  },
  show: (document) => document.text(),
  code: 'wrong-content-type',
});

test('parses a page once however often it is asked', () => {
  const documents = new Set();
  const page$ = of(pageOf('a'));
  for (let time = 0; time < 2; time++)
    page$.pipe(parseHtml()).subscribe((document) => documents.add(document));
  expect(documents.size).toBe(1);
});

test(
  'refuses bytes that have no type, and what is no page',
  marbles(({ expectObservable }) => {
    expectObservable(codes(of(pageOf('\x89PNG\r\n\x1a\n\0', '')).pipe(parseHtml()))).toBe(
      '#',
      {},
      'wrong-content-type',
    );
    expectObservable(codes(of('https://a.example/').pipe(parseHtml()))).toBe('#', {}, 'invalid-option');
  }),
);
