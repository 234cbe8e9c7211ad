import { isElement } from '../markup/nodes.js';
import { defineField, Miss, type Field, type Selectors } from './field.js';

export const NO_TEXT = new Miss('has no text', true);

/**
 * The visible text, on one line. An element without any counts as missing.
 *
 * @example
 * extract({ name: text(['h2.title', 'h2']) });
 */
export function text(css?: Selectors): Field<string> {
  return defineField('text', css, (node) => node.text() || NO_TEXT);
}

/**
 * An element's own text, without that of its child elements.
 *
 * @example
 * ownText('h2'); // 'Kettle', from <h2>Kettle <span>New!</span></h2>
 */
export function ownText(css?: Selectors): Field<string> {
  return defineField('ownText', css, (node) => (isElement(node) && node.ownText()) || NO_TEXT);
}
