import { isDate } from 'node:util/types';
import { ScrapeError } from './scrape-error.js';

/** What an option must be, in words for the error and as a test. */
export interface Rule {
  readonly expects: string;
  readonly test: (value: unknown) => boolean;
  /** Checks the parts of a value that passed `test`. */
  readonly inspect?: (owner: string, name: string, value: unknown) => void;
  readonly required?: boolean;
}

/** One rule for every option, so that a new option cannot go unchecked. */
export type Rules<Options> = { readonly [Name in keyof Options]-?: Rule };

export const rule = (expects: string, test: Rule['test']): Rule => ({ expects, test });

const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

const isText = (value: unknown): boolean => typeof value === 'string' && value.trim() !== '';

const wholeFrom = (least: number): Rule =>
  rule(
    `a whole number from ${least}`,
    (value) => typeof value === 'number' && value >= least && (Number.isInteger(value) || value === Infinity),
  );

/** The vocabulary of option rules. */
export const is = {
  count: wholeFrom(0),
  positiveCount: wholeFrom(1),
  duration: rule('a number of milliseconds from 0', (value) => typeof value === 'number' && value >= 0),
  positiveDuration: rule(
    'a number of milliseconds above 0',
    (value) => typeof value === 'number' && value > 0,
  ),
  boolean: rule('true or false', (value) => typeof value === 'boolean'),
  string: rule('a string', (value) => typeof value === 'string'),
  text: rule('a non-empty string', isText),
  function: rule('a function', (value) => typeof value === 'function'),
  url: rule(
    'an absolute URL',
    (value) => value instanceof URL || (typeof value === 'string' && URL.canParse(value)),
  ),
  date: rule('a valid Date', (value) => isDate(value) && !Number.isNaN(value.getTime())),
  path: rule('a path or a file URL', (value) => value instanceof URL || isText(value)),
  object: rule('an object', isRecord),

  /** An object that has these methods. */
  like: (expects: string, ...methods: string[]): Rule =>
    rule(
      expects,
      (value) => isRecord(value) && methods.every((method) => typeof value[method] === 'function'),
    ),

  oneOf: (...values: readonly (string | boolean)[]): Rule =>
    rule(values.map((value) => JSON.stringify(value)).join(' or '), (value) =>
      values.includes(value as string),
    ),

  either: (...rules: Rule[]): Rule => ({
    expects: rules.map(({ expects }) => expects).join(', or '),
    test: (value) => rules.some(({ test }) => test(value)),
    inspect: (owner, name, value) => rules.find(({ test }) => test(value))?.inspect?.(owner, name, value),
  }),

  listOf: (item: Rule): Rule => ({
    ...rule('an array', Array.isArray),
    inspect(owner, name, value) {
      for (const [index, each] of (value as unknown[]).entries())
        checkOption(owner, `${name}[${index}]`, each, item);
    },
  }),

  nonEmptyListOf: (item: Rule, expects = 'a non-empty array'): Rule => ({
    ...is.listOf(item),
    expects,
    test: (value) => Array.isArray(value) && value.length > 0,
  }),

  recordOf: (item: Rule): Rule => ({
    ...rule('an object', isRecord),
    inspect(owner, name, value) {
      for (const [key, each] of Object.entries(value as object))
        checkOption(owner, `${name}.${key}`, each, item);
    },
  }),

  group: (rules: Record<string, Rule>): Rule => ({
    ...rule('an object', isRecord),
    inspect: (owner, name, value) => checkGroup(owner, `${name}.`, value as Record<string, unknown>, rules),
  }),

  required: (inner: Rule): Rule => ({ ...inner, required: true }),
};

/** The error for an option that no rule can judge alone. `problem` continues "option "x" …". */
export function invalidOption(owner: string, name: string, problem: string): ScrapeError {
  return new ScrapeError('invalid-option', `${owner}: option "${name}" ${problem}`);
}

/** Throws `invalid-option` unless one value meets its rule. */
export function checkOption(
  owner: string,
  name: string,
  value: unknown,
  { expects, test, inspect }: Rule,
): void {
  if (!test(value)) throw invalidOption(owner, name, `must be ${expects}, but is ${describe(value)}`);
  inspect?.(owner, name, value);
}

/** Throws `invalid-option` for the first option that is unknown, missing or against its rule. */
export function checkOptions<Options extends object>(
  owner: string,
  options: Options,
  rules: Rules<NoInfer<Options>>,
): void {
  if (!isRecord(options)) {
    throw new ScrapeError(
      'invalid-option',
      `${owner}: the options must be an object, but are ${describe(options)}`,
    );
  }
  checkGroup(owner, '', options, rules);
}

function checkGroup(
  owner: string,
  prefix: string,
  options: Record<string, unknown>,
  rules: Record<string, Rule>,
): void {
  const unknown = Object.keys(options).find((name) => !Object.hasOwn(rules, name));
  if (unknown !== undefined) {
    throw invalidOption(
      owner,
      prefix + unknown,
      `is unknown; the options are ${Object.keys(rules).join(', ')}`,
    );
  }
  for (const name in rules) {
    const each = rules[name];
    if (each && (options[name] !== undefined || each.required))
      checkOption(owner, prefix + name, options[name], each);
  }
}

// A string is never shown: in the wrong place it may be a password.
function describe(value: unknown): string {
  if (value === undefined) return 'missing';
  if (value === null || typeof value === 'number' || typeof value === 'boolean') return String(value);
  if (value === '') return 'empty';
  if (Array.isArray(value)) return 'an array';
  return (
    { object: 'an object', string: 'a string that does not fit' }[typeof value as string] ??
    `a ${typeof value}`
  );
}
