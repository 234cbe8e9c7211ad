import { readHtml, readList, toFields } from 'rxscrape';

export const NAMES = [
  'Copper kettle',
  'Burr grinder',
  'Cast-iron teapot',
  'Kitchen scale',
  'Bamboo whisk',
  'Crêpe pan',
];
export const each = (write: (name: string, index: number) => string, names = NAMES) =>
  names.map(write).join('');
export const links = (count: number) =>
  Array.from(
    { length: count },
    (_, index) => `<li><a href="/c/${index}">Department number ${index}</a>`,
  ).join('');

export const card = (name: string, index: number) => `<div class="card">
  <a href="/p/${index}"><img src="data:," data-src="/i/${index}.jpg"></a>
  <h3><a href="/p/${index}">${name}</a></h3>
  <span class="price">$${index + 10}.50</span>
  ${index % 3 ? `<span class="rating">4.${index}</span>` : ''}
  <time datetime="2025-03-0${index + 1}">March</time>
  <button>Add to basket</button>
</div>`;

export function read(main: string) {
  const html = `<nav><ul>${links(40)}</ul></nav><main>${main}</main><footer><ul>${links(20)}</ul></footer>`;
  const document = readHtml(html, { url: 'https://shop.example/' });
  const list = readList(document);
  if (list) expect(document.select(list.selector)).toEqual(list.items);
  const shape = Object.entries(toFields(list?.columns ?? []).shape);
  const rows = list?.items.map((item) =>
    Object.fromEntries(shape.map(([name, field]) => [name, field(item)])),
  );
  return { list, rows, titles: rows?.map(({ title }) => title) };
}

export const withPart = (write: (n: number) => string, names = NAMES) =>
  read(
    each(
      (name, n) =>
        `<div class=card><h3><a href="/p/${n}">${name}</a></h3><img src="/${n}.jpg">${write(n)}</div>`,
      names,
    ),
  );
