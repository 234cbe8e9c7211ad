// A front page shows a story in several places, and a carousel has copies of its slides.
import { defer, filter, tap, type MonoTypeOperatorFunction } from 'rxjs';
import { describedField } from '../fields/description/compile.js';
import type { FieldDescription, HtmlDocument, HtmlNode } from '../index.js';
import { groupBy } from '../util/group-by.js';
import { unlessThrown } from '../util/unless-thrown.js';

/** A record is compared with this many others that have its title and URL. */
const MAX_COMPARED = 10;

/** Leaves out each item that has the title and URL of another on its page, and no value that the other lacks. `tell` gets their number. */
export function withoutRepeats(
  each: string,
  columns: FieldDescription[],
  tell: (count: number) => void,
): MonoTypeOperatorFunction<HtmlNode> {
  const readerOf = (some: FieldDescription[]) => {
    const fields = some.map((column) => describedField(column));
    return (item: HtmlNode) => fields.map((field) => JSON.stringify(unlessThrown(() => field(item))));
  };
  const keyOf = readerOf(columns.filter(({ name }) => name === 'title' || name === 'url'));
  // The same picture comes in several sizes, so only whether there is one counts.
  const valuesOf = readerOf(
    columns.map((column) => ({
      ...column,
      type: column.type === 'image' ? 'exists' : column.type === 'date' ? 'text' : column.type,
    })),
  );

  function repeatsIn(document: HtmlDocument): Set<HtmlNode> {
    const keyed = document.select(each).map((item) => ({ item, key: keyOf(item) }));
    const groups = groupBy(
      keyed.filter(({ key }) => key.filter(Boolean).length === 2),
      ({ key }) => key.join(),
    );
    return new Set(
      [...groups.values()].flatMap((same) => (same[1] ? surplusOf(same.map(({ item }) => item)) : [])),
    );
  }

  function surplusOf(items: HtmlNode[]): HtmlNode[] {
    const records = items
      .map((item) => ({
        item,
        values: valuesOf(item).map((value) => (/^(?:false|\[\])$/.test(value) ? '' : value)),
      }))
      .sort((a, b) => b.values.filter(Boolean).length - a.values.filter(Boolean).length);
    return records
      .filter(({ values }, index) =>
        records
          .slice(0, Math.min(index, MAX_COMPARED))
          .some((other) => values.every((value, at) => !value || value === other.values[at])),
      )
      .map(({ item }) => item);
  }

  return (items$) =>
    defer(() => {
      let page: HtmlDocument | undefined;
      let repeats = new Set<HtmlNode>();
      let count = 0;
      return items$.pipe(
        filter((item) => {
          if (item.document !== page) repeats = repeatsIn((page = item.document));
          count += Number(repeats.has(item));
          return !repeats.has(item);
        }),
        tap({ finalize: () => count > 0 && tell(count) }),
      );
    });
}
