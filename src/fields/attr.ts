import { checkOption, is } from '../errors/options.js';
import { isElement } from '../markup/nodes.js';
import { defineField, Miss, type Field, type Selectors } from './field.js';

/**
 * An attribute as written. One that is present but empty gives `''`.
 *
 * @example
 * extract({ sku: attr('data-sku'), summary: attr('content', 'meta[name=description]') });
 */
export function attr(name: string, css?: Selectors): Field<string> {
  checkOption('attr', 'name', name, is.text);
  const absent = new Miss(`has no attribute "${name}"`, true);
  return defineField('attr', css, (node) => (isElement(node) ? node.attr(name) : undefined) ?? absent);
}
