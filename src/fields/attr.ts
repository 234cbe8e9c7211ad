import { isElement } from '../markup/nodes.js';
import { checkOption } from '../options/check.js';
import { is } from '../options/rules.js';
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
  return defineField('attr', css, (node) => (isElement(node) ? node.attr(name) : undefined) ?? absent, {
    attribute: name,
  });
}
