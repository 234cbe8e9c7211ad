import { map } from 'rxjs';
import { readHtml, select, text } from 'rxscrape';
import { worksItemByItem } from './item-by-item.js';
import { marbles } from './support.js';

worksItemByItem({
  build: (options) => select('p', { required: true, ...options }),
  inputs: { a: readHtml('<p>a'), b: readHtml('<p>b'), x: readHtml('x') },
  show: text(),
  code: 'missing-field',
});

test(
  'emits every match, and none for a node without any',
  marbles(({ cold, expectObservable }) => {
    const source = cold('-a-----b|', { a: readHtml('<p>x<p>y<p>z'), b: readHtml('') });
    expectObservable(source.pipe(select('p'), map(text()))).toBe('-(xyz)--|');
  }),
);

test('checks its selector when it is built', () =>
  expect(() => select('p[')).toThrow('not a valid selector'));
