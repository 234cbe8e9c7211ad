import { defineField, type Field, type Selectors } from './field.js';

/**
 * The markup inside an element. It is the page's own, so sanitise it before showing it.
 *
 * @example
 * extract({ description: html('.description') });
 */
export function html(css?: Selectors): Field<string> {
  return defineField('html', css, (node) => node.html());
}
