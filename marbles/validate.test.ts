import { lastValueFrom, of, toArray } from 'rxjs';
import { extract, list, readHtml, select, text, validate } from 'rxscrape';
import { z } from 'zod';
import { worksItemByItem } from './item-by-item.js';

worksItemByItem({
  build: (options) => validate(z.string().toLowerCase(), options),
  inputs: { a: 'A', b: 'B', x: 1 },
  show: String,
  code: 'validation',
});

test('names the field, and the page that it was extracted from', async () => {
  const records$ = of(readHtml('<p><b>ok</b><b>x</b>', { url: 'https://a.example/' })).pipe(
    select('p'),
    extract({ tags: list('b', text()) }),
    validate(z.object({ tags: z.array(z.string().min(2, 'too short')) })),
  );
  const message = 'field "tags[1]": too short in https://a.example/ (item 1)';
  await expect(lastValueFrom(records$)).rejects.toMatchObject({
    message,
    field: 'tags[1]',
    cause: { issues: [{ code: 'too_small' }] },
  });
});

test('keeps order with an async refinement', async () => {
  const odd = z.number().refine((value) => Promise.resolve(value % 2 === 1));
  const reported: string[] = [];
  const kept = await lastValueFrom(
    of(1, 2, 3).pipe(validate(odd, { onError: ({ code }) => reported.push(code) }), toArray()),
  );
  expect([kept, reported]).toEqual([[1, 3], ['validation']]);
});

test('an async refinement that rejects is reported, and runs once for each later value', async () => {
  const asked: number[] = [];
  const known = z
    .number()
    .refine(
      (value) => (asked.push(value), value === 1 ? Promise.resolve(true) : Promise.reject(new Error('down'))),
    );
  const reported: string[] = [];
  await lastValueFrom(
    of(1, 2, 3).pipe(validate(known, { onError: ({ message }) => reported.push(message) })),
  );
  expect([asked.filter((value) => value > 1), reported]).toEqual([
    [2, 3],
    ['down', 'down'],
  ]);
});

test('needs a schema', () => expect(() => validate({ name: z.string() })).toThrow('must be a zod schema'));
