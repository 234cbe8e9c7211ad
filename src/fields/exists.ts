import { search } from '../markup/nodes.js';
import { compileSelectors, type Field, type Selectors } from './field.js';

/**
 * Whether anything matches. It never fails.
 *
 * @example
 * extract({ inStock: exists('button.add-to-cart:not([disabled])') });
 */
export function exists(css: Selectors): Field<boolean> {
  const selectors = compileSelectors('exists', css);
  return (node) => selectors.some((selector) => search(node, selector, 1).length > 0);
}
