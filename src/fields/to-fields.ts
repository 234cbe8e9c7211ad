import { checkOption } from '../options/check.js';
import { is, rule } from '../options/rules.js';
import type { FieldDescription } from '../read/field-description.js';
import { isRecord } from '../util/is-record.js';
import { escapeInvisible, stringLiteral } from '../util/literals.js';
import { attr } from './attr.js';
import { byLabel } from './by-label.js';
import { date } from './date.js';
import type { Field } from './field.js';
import { image } from './image.js';
import { link } from './link.js';
import { list } from './list.js';
import { match } from './match.js';
import { number } from './number.js';
import { optional } from './optional.js';
import { price } from './price.js';
import { ownText, text } from './text.js';

/** Fields to use now, and the same fields as code to keep. */
export interface GeneratedFields<Fields = Record<string, Field<unknown>>> {
  /** For `extract`. */
  readonly shape: Fields;
  /** The shape as a TypeScript expression. */
  readonly code: string;
  /** The names that `code` needs from `rxscrape`. */
  readonly imports: string[];
}

const FACTORIES = { attr, byLabel, date, image, link, list, match, number, optional, ownText, price, text };

/** A call of a field function. Both the field and its code are made from it, so they cannot differ. */
type Call = [name: keyof typeof FACTORIES, ...args: Argument[]];
type Argument = Call | string | RegExp | { attribute: string } | undefined;

const types = is.oneOf('text', 'own-text', 'link', 'image', 'price', 'number', 'date');
const descriptionsRule = rule(
  'an array of field descriptions, such as the columns from readList',
  (given) =>
    Array.isArray(given) &&
    given.every((each) => isRecord(each) && typeof each.name === 'string' && types.test(each.type)),
);

/**
 * Turns descriptions of fields, such as the columns from `readList`, into a shape and into TypeScript.
 *
 * @example
 * const { shape, code } = toFields(readList(document)?.columns ?? []);
 * // code: "{ title: optional(text('h2')), price: optional(price('.price')) }"
 */
export function toFields(descriptions: readonly FieldDescription[]): GeneratedFields {
  checkOption('toFields', 'descriptions', descriptions, descriptionsRule);
  const calls = descriptions.map((each) => [each.name, callOf(each)] as const);
  const lines = calls.map(([name, call]) => `  ${keyOf(name)}: ${codeOf(call)},\n`);
  return {
    shape: Object.fromEntries(calls.map(([name, call]) => [name, evaluate(call)])),
    code: `{\n${lines.join('')}}`,
    imports: [...new Set(calls.flatMap(([, call]) => namesIn(call)))].sort(),
  };
}

/** The field that one description stands for. */
export const describedField = (description: FieldDescription): Field<unknown> =>
  evaluate(callOf(description));

function callOf({ presence, ...description }: FieldDescription): Call {
  const { selector, label } = description;
  if (presence === 'optional') return ['optional', callOf(description)];
  const inner = { ...description, selector: undefined, label: undefined };
  if (presence === 'list') return ['list', selector, callOf(inner)];
  if (label !== undefined) {
    const value = callOf(inner);
    return ['byLabel', label, value[0] === 'text' && selector === undefined ? undefined : value, selector];
  }
  const { type, attribute, pattern } = description;
  if (pattern !== undefined) return ['match', new RegExp(pattern), selector];
  if (attribute !== undefined)
    return type === 'link' ? ['link', selector, { attribute }] : ['attr', attribute, selector];
  return [type === 'own-text' ? 'ownText' : type, selector];
}

const evaluate = ([name, ...args]: Call): Field<unknown> =>
  (FACTORIES[name] as (...given: unknown[]) => Field<unknown>)(
    ...args.map((each) => (Array.isArray(each) ? evaluate(each) : each)),
  );

const namesIn = ([name, ...args]: Call): string[] => [
  name,
  ...args.flatMap((each) => (Array.isArray(each) ? namesIn(each) : [])),
];

function codeOf(argument: Argument): string {
  if (argument === undefined) return 'undefined';
  if (typeof argument === 'string') return stringLiteral(argument);
  if (argument instanceof RegExp) return escapeInvisible(String(argument));
  if (!Array.isArray(argument)) return `{ attribute: ${stringLiteral(argument.attribute)} }`;
  const [name, ...args] = argument;
  const given = args.slice(0, args.findLastIndex((each) => each !== undefined) + 1);
  return `${name}(${given.map(codeOf).join(', ')})`;
}

// Unless it is computed, the key __proto__ would set the prototype.
const keyOf = (name: string): string =>
  name === '__proto__' ? "['__proto__']" : /^[a-z_$][\w$]*$/i.test(name) ? name : stringLiteral(name);
