import type { StructuredItem } from './structured/items.js';
import { isJsonObject } from './structured/json-ld.js';

/** An object of structured data, spelt as in JSON-LD whichever syntax it came from. */
export type Thing = Partial<Record<string, unknown>>;

/** Microdata or RDFa as JSON-LD would spell it. */
export const asJsonLd = ({ type, id, properties }: StructuredItem): Thing => ({
  ...Object.fromEntries(
    Object.entries(properties).map(([name, values]) => [
      name,
      values.map((value) => (typeof value === 'string' ? value : asJsonLd(value))),
    ]),
  ),
  '@type': type,
  '@id': id,
});

/** Every object in some JSON-LD, however deep, in the order written. */
export function thingsIn(data: unknown[]): Thing[] {
  const things: Thing[] = [];
  for (const pending: unknown[] = [data]; pending.length > 0;) {
    const value = pending.pop();
    if (isJsonObject(value)) things.push(value);
    if (typeof value === 'object' && value)
      for (const each of Object.values(value).reverse()) pending.push(each);
  }
  return things;
}

/** Whether one of a thing's types matches. */
export const isA = (thing: Thing, type: RegExp): boolean =>
  [thing['@type']].flat().some((each) => typeof each === 'string' && type.test(each));

/** The first value of a property, which may hold one or a list. */
export const one = (value: unknown): unknown => (Array.isArray(value) ? value[0] : value);

/** The first value of a property as text. */
export function stringOf(property: unknown): string | undefined {
  const first = one(property);
  const value = isJsonObject(first) ? first['@value'] : first;
  return typeof value === 'string' || typeof value === 'number' ? String(value) : undefined;
}
