import { isUint8Array } from 'node:util/types';
import { inPage, quote, ScrapeError } from '../../errors/scrape-error.js';
import { is, rule } from '../../options/rules.js';
import { cachedClosest } from './ancestors.js';
import { fieldsByName, has, isField, labelsIn, type Control, type ParsedForm } from './controls.js';

/** A file to upload. */
export interface FormFile {
  filename: string;
  content: string | Uint8Array;
  /** Default: `application/octet-stream`. */
  type?: string;
}

type Value = string | number | FormFile;

/**
 * The values to enter, by field name. `true` and `false` check or uncheck a box, a list gives several values, and
 * `null` sends none.
 */
export type FormValues = Readonly<Record<string, Value | readonly Value[] | boolean | null>>;

export type Entry = [name: string, value: string | FormFile];

const fileRule = is.group({
  filename: is.required(is.string),
  content: is.required(
    rule('a string or a Uint8Array', (value) => typeof value === 'string' || isUint8Array(value)),
  ),
  type: rule('a media type', (value) => typeof value === 'string' && /^[ -~]+$/.test(value)),
});
const valueRule = is.either(is.string, rule('a number', Number.isFinite), { ...fileRule, expects: 'a file' });

export const formValuesRule = is.recordOf(
  is.either(
    valueRule,
    is.listOf(valueRule),
    is.boolean,
    rule('null', (value) => value === null),
  ),
);

const NO_FILE: FormFile = { filename: '', content: '' };

/** A few names for a message. */
export function listed(names: readonly string[]): string {
  const rest = names.length > 40 ? ` and ${names.length - 40} more` : '';
  return names.slice(0, 40).map(quote).join(', ') + rest || 'none';
}

export const toValues = (given: FormValues[string]): Entry[1][] =>
  [given ?? []].flat().map((each) => (typeof each === 'object' ? each : String(each)));

/** What a filled form sends, in order. https://html.spec.whatwg.org/#constructing-the-form-data-set */
export function entriesOf(
  form: ParsedForm,
  values: FormValues,
  button: Control | undefined,
  encoding: string,
): Entry[] {
  const fields = fieldsByName(form);
  const entered = new Map(
    Object.entries(values).flatMap(([name, given]) => enter(fields.get(name) ?? [], given)),
  );

  const closestWithDir = cachedClosest((element) => has(element, 'dir'));

  return form.controls.flatMap((control): Entry[] => {
    const { name, type, value, element } = control;
    if (control === button && type === 'image')
      return ['x', 'y'].map((axis) => [name ? `${name}.${axis}` : axis, '0']);
    if (control === button) return name ? [[name, value]] : [];
    if (!isField(control)) return [];
    const entries = (entered.get(control) ?? untouched(control, encoding)).map((each): Entry => [name, each]);
    const dirname = entries.length > 0 && !control.options && element.attr('dirname');
    if (!dirname) return entries;
    return [
      ...entries,
      [dirname, closestWithDir(element)?.attr('dir')?.toLowerCase() === 'rtl' ? 'rtl' : 'ltr'],
    ];
  });
}

function untouched({ name, type, value, options, disabled }: Control, encoding: string): Entry[1][] {
  if (disabled) return [];
  if (options) return options.filter((each) => each.selected && !each.disabled).map((each) => each.value);
  if (type === 'hidden' && name.toLowerCase() === '_charset_') return [encoding];
  return [type === 'file' ? NO_FILE : value];
}

type Entered = [Control, Entry[1][]][];

/** Shares out what was given among the controls of one name. */
function enter(named: Control[], given: FormValues[string]): Entered {
  if (given === null) return named.map((control) => [control, []]);
  // A hidden or disabled twin is left as it is.
  const prefer = (controls: Control[], test: (control: Control) => boolean) =>
    controls.some(test) ? controls.filter(test) : controls;
  const controls = prefer(
    prefer(named, ({ disabled }) => !disabled),
    ({ type }) => type !== 'hidden',
  );
  const [first] = controls;
  if (!first) return [];
  if (typeof given === 'boolean' && first.type === 'checkbox') {
    if (given && controls.length > 1) throw misfit(first, 'is several checkboxes; list the values to tick');
    return controls.map((control) => [control, given ? [control.value] : []]);
  }

  const values = toValues(given);
  const isUpload = first.type === 'file';
  if (values.some((value) => (typeof value === 'object') !== isUpload))
    throw misfit(first, isUpload ? 'takes a file: { filename, content }' : 'takes text, not a file');
  const takesMany = (isUpload || first.type === 'select') && has(first.element, 'multiple');
  const room = takesMany ? Infinity : first.type === 'radio' ? 1 : controls.length;
  if (values.length > room)
    throw misfit(first, `takes at most ${room}, but was given ${values.length} values`);

  if (first.type === 'checkbox' || first.type === 'radio') return choose(controls, values as string[]);
  return controls.slice(0, takesMany ? 1 : Math.max(values.length, 1)).flatMap((control, index): Entered => {
    const own = takesMany ? values : values.slice(index, index + 1);
    return control.options
      ? choose([control], own as string[])
      : [[control, isUpload && !own[0] ? [NO_FILE] : own]];
  });
}

/** Picks options by value, or else by label. */
function choose(controls: Control[], wanted: string[]): Entered {
  const [first] = controls as [Control];
  const labelOf = labelsIn(first.element);
  const offers = controls.flatMap(({ options = [], element }) =>
    options.map((option) => ({ option, label: option.label || labelOf(element) })),
  );
  const chosen = wanted.map((text) => {
    const offer =
      offers.find(({ option }) => option.value === text) ?? offers.find(({ label }) => label === text);
    if (offer) return offer.option;
    const values = listed(offers.map(({ option }) => option.value));
    const labels = offers.flatMap(({ option, label }) => (label && label !== option.value ? [label] : []));
    const byLabel = labels.length > 0 ? `, or by label ${listed(labels)}` : '';
    throw misfit(first, `offers no such choice; it has ${values}${byLabel}`);
  });
  return controls.map((control) => [
    control,
    (control.options ?? []).filter((option) => chosen.includes(option)).map(({ value }) => value),
  ]);
}

// The value is never shown: it may be a password.
function misfit({ name, element: { document } }: Control, problem: string): ScrapeError {
  const { url } = document;
  return new ScrapeError('invalid-value', `the field ${quote(name)}${inPage(url)} ${problem}`, {
    url,
    field: name,
  });
}
