import { type } from 'arktype';
import { of, type Observable } from 'rxjs';
import { crawl, createSession, parseJson, validate, writeTo, type Page } from 'rxscrape';
import { openStore, type Collection, type CollectionOptions } from 'rxscrape/store';
import * as v from 'valibot';
import { z } from 'zod';
import { z as z3 } from 'zod3';
import { emits } from './expect.js';

declare const page$: Observable<Page>;
const store = openStore(':memory:');

const fromZod3 = z3.object({ id: z3.string().transform(Number) });
const fromValibot = v.object({ id: v.pipe(v.string(), v.transform(Number)) });
const fromArkType = type({ id: 'string.numeric.parse' });

emits<{ id: number }>()(of(1).pipe(validate(fromZod3)), true);
emits<{ id: number }>()(of(1).pipe(validate(fromValibot)), true);
emits<{ id: number }>()(page$.pipe(parseJson(fromArkType)), true);
emits<{ id: number }>()(store.collection('a', { schema: fromZod3, key: 'id' }).list(), true);
emits<number>()(
  crawl(createSession(), '', { routes: { only: { data: fromValibot, each: (_, { data }) => [data.id] } } }),
  true,
);

const records = store.collection('a', { schema: fromValibot, key: ({ id }) => id });
of({ id: '1' }).pipe(writeTo(records));
// @ts-expect-error: it takes the schema's input
of({ id: 1 }).pipe(writeTo(records));
// @ts-expect-error: no such field
store.collection('a', { schema: fromArkType, key: 'di' });

const branded = z.union([z.string().brand('id'), z.object({ at: z.date().optional() })]).nullable();
emits<z.output<typeof branded>>()(of(1).pipe(validate(branded)), true);

// Code that is generic in a zod schema sees zod's own types.
export const parsed = <S extends z.ZodType>(schema: S): Observable<z.infer<S>> =>
  page$.pipe(parseJson(schema), validate(schema));
export const opened = <S extends z.ZodType>(
  options: CollectionOptions<S>,
): Collection<z.output<S>, z.input<S>> => store.collection('a', options);
export const keyed = <S extends z.ZodType>(schema: S, key: (item: z.output<S>) => string) =>
  store.collection('a', { schema, key });
export const typed = <T>(schema: z.ZodType<T>): Observable<T> => page$.pipe(parseJson(schema));
