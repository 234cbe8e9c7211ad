import { Text, type AnyNode } from 'domhandler';
import { quote } from '../errors/scrape-error.js';
import { isElement, type HtmlElement, type HtmlNode } from '../markup/nodes.js';
import { checkOption } from '../options/check.js';
import { is, rule } from '../options/rules.js';
import { controlValue } from '../read/labels/controls.js';
import { labelPattern } from '../read/labels/find-labels.js';
import { fragmentOf } from '../read/labels/fragment.js';
import { labelledValue } from '../read/labels/labelled-value.js';
import { textOf } from '../read/labels/siblings.js';
import { firstOf } from '../util/first-of.js';
import { defineField, Miss, readerOf, type Field, type Selectors } from './field.js';
import { optional } from './optional.js';
import { readAt, toField, type Extracted, type Shape } from './shape.js';
import { text } from './text.js';

const labelRule = rule(
  'a label, such as "Weight"',
  (value) => typeof value === 'string' && /[^\s:：]/.test(value),
);

/**
 * The value next to a label: in a table, a definition list, a form control, the next element or `Label: value` text. The whole label
 * must match, in any case and with or without a colon. If you give several labels, the first one found is used. `field`
 * reads the value, by default as text, and `css` narrows the search. On a table's row, the label may be a column's header.
 *
 * @example
 * extract({ weight: byLabel('Weight'), shipping: byLabel(['Shipping', 'Delivery'], price()) });
 */
export function byLabel<S extends Field<unknown> | Shape = Field<string>>(
  label: string | readonly string[],
  field?: S,
  css?: Selectors,
): Field<Extracted<S>> {
  checkOption('byLabel', 'label', label, is.either(labelRule, is.nonEmptyListOf(labelRule)));
  const patterns = [label].flat().map(labelPattern);
  const names = [label].flat().map(quote).join(' or ');
  const inner = toField('byLabel', field ?? text());
  const absent = new Miss(`has no value labelled ${names}`, css !== undefined);

  const read = (node: HtmlNode): Extracted<S> | Miss => {
    const nodes = firstOf(patterns, (pattern) => labelledValue(node, pattern));
    if (!nodes) return absent;
    const elements = [...elementsFor(nodes, node)];
    const value = readValue(field ?? inner, elements) as Extracted<S> | Miss;
    if (!(value instanceof Miss)) return value;
    return new Miss(`has the label ${names}, but in its value ${value.problem}`, false, value.code);
  };
  return defineField('byLabel', css, read, { searchesInside: true });
}

/** Reads a field from the first element that has its value. Each field of a shape looks for itself. */
function readValue(field: Field<unknown> | Shape, elements: HtmlElement[]): unknown {
  const first = elements[0] as HtmlElement;
  if (typeof field !== 'function') return readShape(field, elements, first);
  const reader = readerOf(field);
  const read = reader?.tryRead ?? optional(field);
  const value = read(first);
  // `exists` and `list` look inside an element, and only the last one has all of the value inside.
  if (value === false || (Array.isArray(value) && value.length === 0)) return read(elements.at(-1) ?? first);
  if (isFound(value)) return value;
  // Read once more, a field that is required throws its own error.
  return elements.slice(1).map(read).find(isFound) ?? (reader ? value : field(first));
}

function readShape(shape: Shape, elements: HtmlElement[], first: HtmlElement): object {
  const required = (field: Shape[string]) => () => {
    const value = readValue(field, elements);
    return value instanceof Miss ? toField('byLabel', field)(first) : value;
  };
  return Object.fromEntries(
    Object.entries(shape).map(([name, field]) => [name, readAt(name, required(field), first)]),
  );
}

const isFound = (value: unknown): boolean => value !== undefined && !(value instanceof Miss);

/** The elements that a field may mean by "the value", so that both `link()` and `link('a')` find a value's link. */
function* elementsFor(nodes: AnyNode[], { document }: HtmlNode): Generator<HtmlElement> {
  let element = soleElement(nodes);
  const entered = element && controlValue(element);
  if (element && entered !== undefined) {
    const copy = fragmentOf([new Text(entered)], document);
    copy.attribs = element.attribs;
    yield copy;
  }
  for (let depth = 0; element && depth < 5; depth++, element = soleElement(element.children)) yield element;
  yield fragmentOf(nodes, document);
}

function soleElement(nodes: AnyNode[]): HtmlElement | undefined {
  const [only, ...others] = nodes.filter((node) => isElement(node) || textOf(node));
  return isElement(only) && others.length === 0 ? only : undefined;
}
