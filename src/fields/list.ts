import { ScrapeError } from '../errors/scrape-error.js';
import { search, type HtmlNode } from '../markup/nodes.js';
import { compileSelectors, Miss, seekerOf, type Field, type Selectors } from './field.js';
import { readAt, toField, type Extracted, type Shape } from './shape.js';

/**
 * A field or shape for each match, and `[]` when nothing matches. Two kinds of item are left out: one whose
 * link is unusable, and an element that is itself empty, such as a blank tag. Any other failure fails the list.
 *
 * @example
 * extract({ tags: list('.tag', text()), reviews: list('.review', { by: text('.name'), stars: number('.stars') }) });
 */
export function list<S extends Field<unknown> | Shape>(
  css: Selectors,
  fieldOrShape: S,
): Field<Extracted<S>[]> {
  const selectors = compileSelectors('list', css);
  const field = toField('list', fieldOrShape);
  const seeker = seekerOf(field);

  function read(element: HtmlNode): Extracted<S>[] {
    try {
      if (!seeker?.readsItself) return [field(element)];
      const value = seeker.seek(element);
      if (!(value instanceof Miss)) return [value];
      // Reading it again throws the failure in full.
      return value.isBlank ? [] : [field(element)];
    } catch (error) {
      if (error instanceof ScrapeError && error.code === 'invalid-url') return [];
      throw error;
    }
  }

  return (node) => {
    for (const selector of selectors) {
      const values: Extracted<S>[] = [];
      search(node, selector).forEach((element, index) => values.push(...readAt(`[${index}]`, read, element)));
      if (values.length > 0) return values;
    }
    return [];
  };
}
