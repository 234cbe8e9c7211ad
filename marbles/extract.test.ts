import { of } from 'rxjs';
import { extract, price, readHtml, select, text } from 'rxscrape';
import { worksItemByItem } from './item-by-item.js';

worksItemByItem({
  build: (options) => extract({ name: text('p') }, options),
  inputs: { a: readHtml('<p>a'), b: readHtml('<p>b'), x: readHtml('x') },
  show: ({ name }) => name,
  code: 'missing-field',
});

test('names the field, the selector, the page and the item on that page, afresh for each subscription', () => {
  const page = (url) => readHtml('<li><b class=price>$1</b><li><b class=price>$2</b><li>sold', { url });
  const messages: string[] = [];
  const onError = ({ message }) => messages.push(message);
  const records$ = of(page('https://a.example/1'), page('https://a.example/2')).pipe(
    select('li'),
    extract({ price: price('.price') }, { onError }),
  );
  records$.subscribe();
  records$.subscribe();
  expect(messages).toEqual(
    [1, 2, 1, 2].map(
      (number) => `field "price": nothing matches ".price" in https://a.example/${number} (item 3)`,
    ),
  );
});
