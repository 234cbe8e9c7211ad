import type { HtmlElement } from '../../markup/nodes.js';

type Sanitise = (value: string | undefined, input: HtmlElement) => string;

const NUMBER = /^-?(?:\d+(?:\.\d+)?|\.\d+)(?:e[-+]?\d+)?$/i;
const TIME = /^(?:[01]\d|2[0-3]):[0-5]\d(?::[0-5]\d(?:\.\d{1,3})?)?$/;

const asWritten: Sanitise = (value = '') => value;
const oneLine = (value = ''): string => value.replace(/[\r\n]/g, '');
const trimmed = (value = ''): string => oneLine(value).trim();
const orOn: Sanitise = (value = 'on') => value;
const only =
  (pattern: RegExp): Sanitise =>
  (value = '') =>
    pattern.test(value) ? value : '';

function date(value = ''): string {
  const time = /^\d{4}-\d\d-\d\d$/.test(value) ? Date.parse(value) : NaN;
  return !Number.isNaN(time) && new Date(time).toISOString().startsWith(value) ? value : '';
}

function dateAndTime(value = ''): string {
  const day = value.slice(0, 10);
  const time = /^[T ](.*)/.exec(value.slice(10))?.[1] ?? '';
  return date(day) && TIME.test(time) ? `${day}T${time.replace(/^(.{5}):00(?:\.0+)?$/, '$1')}` : '';
}

// A slider always has a value: within its ends, and on a step.
function range(value: string | undefined, { attribs }: HtmlElement): string {
  const read = (text = '') => (NUMBER.test(text) ? Number(text) : undefined);
  const min = read(attribs.min) ?? 0;
  const max = Math.max(min, read(attribs.max) ?? 100);
  const wanted = Math.min(Math.max(read(value) ?? (min + max) / 2, min), max);
  if (attribs.step?.toLowerCase() === 'any') return String(wanted);
  const step = Math.max(read(attribs.step) ?? 0, 0) || 1;
  const base = read(attribs.min) ?? read(value) ?? 0;
  const round = (number: number) => Number(number.toPrecision(15));
  const stepped = round(base + Math.round(round((wanted - base) / step)) * step);
  return String(round(stepped > max ? stepped - step : stepped < min ? stepped + step : stepped));
}

function colour(value = ''): string {
  const long = value.trim().replace(/^#(.)(.)(.)$/, '#$1$1$2$2$3$3');
  return /^#[\da-f]{6}$/i.test(long) ? long.toLowerCase() : '#000000';
}

/** What each type makes of its `value` attribute. https://html.spec.whatwg.org/#value-sanitization-algorithm */
const TYPES: Record<string, Sanitise> = {
  text: oneLine,
  search: oneLine,
  tel: oneLine,
  password: oneLine,
  url: trimmed,
  email: (value, { attribs }) =>
    attribs.multiple === undefined ? trimmed(value) : oneLine(value).split(',').map(trimmed).join(),
  number: only(NUMBER),
  date,
  'datetime-local': dateAndTime,
  month: only(/^\d{4}-(?:0[1-9]|1[0-2])$/),
  week: only(/^\d{4}-W(?:0[1-9]|[1-4]\d|5[0-3])$/),
  time: only(TIME),
  range,
  color: colour,
  checkbox: orOn,
  radio: orOn,
  file: () => '',
  submit: (value = 'Submit') => value,
  hidden: asWritten,
  image: asWritten,
  reset: asWritten,
  button: asWritten,
};

/** An input's type. An unknown one is `text`. */
export function inputType(input: HtmlElement): string {
  const type = input.attr('type')?.toLowerCase() ?? '';
  return Object.hasOwn(TYPES, type) ? type : 'text';
}

export const inputValue = (input: HtmlElement, type: string): string =>
  (TYPES[type] ?? oneLine)(input.attr('value'), input);
