import { type } from 'arktype';
import { of } from 'rxjs';
import { crawl, createSession, parseJson, validate, writeTo } from 'rxscrape';
import { openStore } from 'rxscrape/store';
import { fakeTransport } from 'rxscrape/testing';
import * as v from 'valibot';
import { z } from 'zod';
import * as mini from 'zod/mini';
import { z as z3 } from 'zod3';
import { all, errorLike, failure } from '../support/session.js';

const url = 'https://a.example/';
const good = { id: 'a', sizes: ['1', '2'] };
const parsed = { id: 'a', sizes: [1, 2] };
const bad = { id: 'a', sizes: ['1', 2] };
const serving = (json) => createSession({ transport: fakeTransport({ [url]: { json } }), robots: 'ignore' });

const schemas = {
  'zod 4': z.object({ id: z.string(), sizes: z.array(z.string().transform(Number)) }),
  'zod mini': mini.object({
    id: mini.string(),
    sizes: mini.array(mini.pipe(mini.string(), mini.transform(Number))),
  }),
  'zod 3': z3.object({ id: z3.string(), sizes: z3.array(z3.string().transform(Number)) }),
  valibot: v.object({ id: v.string(), sizes: v.array(v.pipe(v.string(), v.transform(Number))) }),
  ArkType: type({ id: 'string', sizes: type('string.numeric.parse').array() }),
};
const collectionOf = (schema, key = 'id') =>
  openStore(':memory:').collection('all', { schema, key: key as never });

describe.each(Object.entries(schemas))('%s', (_, schema) => {
  test('validate emits what it gives without waiting, and names the field that does not fit', () => {
    const seen: unknown[] = [];
    const note = (each) => seen.push(each);
    of(good, bad, good)
      .pipe(validate(schema, { onError: note }))
      .subscribe(note);
    expect(seen).toMatchObject([parsed, { code: 'validation', field: 'sizes[1]' }, parsed]);
    expect(seen[1]).toHaveProperty('cause.issues.length', 1);
  });

  test('parseJson names the page', async () => {
    expect(await all(serving(good).request(url).pipe(parseJson(schema)))).toEqual([parsed]);
    const error = await failure(serving(bad).request(url).pipe(parseJson(schema, {})));
    expect(error).toEqual(errorLike('validation', `in ${url}`));
  });

  test('a collection runs it once on the way in and out', async () => {
    const records = collectionOf(schema);
    await all(of(good).pipe(writeTo(records)));
    expect(records.get('a')).toEqual(parsed);
    expect(await failure(records.write(bad))).toMatchObject({ code: 'validation', field: 'sizes[1]' });
  });

  test("it checks a route's data", async () => {
    const routes = { only: { data: schema, each: (_, { data }) => [data] } };
    expect(await all(crawl(serving({}), { url, data: good }, { routes }))).toEqual([parsed]);
  });
});

test('a misspelt field is refused if the schema drops unknown fields', () => {
  for (const name of ['zod 4', 'zod mini', 'zod 3', 'valibot'])
    expect(() => collectionOf(schemas[name], 'di')).toThrow("the schema's fields are id, sizes");
  const open = [
    z3.object({}).passthrough(),
    z3.object({}).catchall(z3.string()),
    v.looseObject({}),
    v.pipe(
      v.object({}),
      v.transform(() => ({ id: 1 })),
    ),
    type({}),
  ];
  for (const schema of open) expect(collectionOf(schema).count()).toBe(0);
});

describe.each([
  ['zod 3', (check) => z3.number().refine(check)],
  [
    'a zod 3 transform',
    (check) =>
      z3
        .number()
        .transform((value) => check(value).then((ok) => (ok ? value : NaN)))
        .pipe(z3.number()),
  ],
  ['valibot', (check) => v.pipeAsync(v.number(), v.checkAsync(check))],
])('async, with %s', (_, make) => {
  const odd = make((value) =>
    value === 4 ? Promise.reject(new Error('down')) : Promise.resolve(value % 2 === 1),
  );

  test('validate keeps the order, and reports a step that rejects', async () => {
    const reported: string[] = [];
    const kept = await all(
      of(1, 2, 3, 4, 5).pipe(validate(odd, { onError: ({ code }) => reported.push(code) })),
    );
    expect([kept, reported]).toEqual([
      [1, 3, 5],
      ['validation', 'unexpected'],
    ]);
  });

  test('a collection refuses it', async () => {
    expect(await failure(collectionOf(odd).write(4))).toEqual(
      errorLike('invalid-option', 'has an async step'),
    );
  });
});

test("zod's own error is the cause, and a step that throws runs once, without a promise", () => {
  const errors: Error[] = [];
  let runs = 0;
  const throwing = z.string().transform((text) => (runs++, JSON.parse(text)));
  of(1, '{')
    .pipe(validate(throwing, { onError: (error) => errors.push(error) }))
    .subscribe();
  expect([errors.map(({ cause }) => (cause as Error).name), runs]).toEqual([['ZodError', 'SyntaxError'], 1]);
});
