import { ScrapeError } from '../errors/scrape-error.js';
import { Miss, readerOf, type Field } from './field.js';
import { toField, type Extracted, type Shape } from './shape.js';

/**
 * Gives `undefined` where a field, or any required part of a shape, is missing. Other failures, such as an ambiguous
 * date, are still thrown.
 *
 * @example
 * extract({ rating: optional(number('.stars')), seller: optional({ name: text('.seller'), url: link('.seller') }) });
 */
export function optional<S extends Field<unknown> | Shape>(fieldOrShape: S): Field<Extracted<S> | undefined> {
  const field = toField('optional', fieldOrShape);
  const tryRead = readerOf(field)?.tryRead ?? field;
  return (node) => {
    try {
      const value = tryRead(node);
      return value instanceof Miss ? undefined : value;
    } catch (error) {
      if (error instanceof ScrapeError && (error.code === 'missing-field' || error.code === 'invalid-url'))
        return undefined;
      throw error;
    }
  };
}
