// A front page shows a story in several places, and a carousel has copies of its slides.
import { defer, filter, tap, type MonoTypeOperatorFunction } from 'rxjs';
import { describedField } from '../fields/description/compile.js';
import type { FieldDescription, HtmlDocument, HtmlNode } from '../index.js';
import { firstOf } from '../util/first-of.js';
import { groupBy } from '../util/group-by.js';
import { unlessThrown } from '../util/unless-thrown.js';

/** A record is compared with this many others that have its title and URL. */
const MAX_COMPARED = 10;

/** Reads a column as a string that is empty if the item has no value. A cell that does not fit its type counts by its text. */
function readerOf(column: FieldDescription): (item: HtmlNode) => string {
  const isTyped = /^(?:number|price|date)$/.test(column.type);
  const asText: FieldDescription[] = isTyped ? [{ ...column, type: 'text', pattern: undefined }] : [];
  const fields = [column, ...asText].map((each) => describedField(each));
  return (item) => {
    const value = firstOf(fields, (field) => unlessThrown(() => field(item)));
    return JSON.stringify(value ?? []).replace(/^\[\]$/, '');
  };
}

/** Leaves out each item that has the title and URL of another on its page, and no value that the other lacks. `tell` gets their number. */
export function withoutRepeats(
  each: string,
  columns: FieldDescription[],
  tell: (count: number) => void,
): MonoTypeOperatorFunction<HtmlNode> {
  const keyColumns = columns.filter(({ name }) => name === 'title' || name === 'url').map(readerOf);
  const readers = columns.map(readerOf);

  function repeatsIn(document: HtmlDocument): Set<HtmlNode> {
    const keyed = document.select(each).map((item) => ({ item, key: keyColumns.map((read) => read(item)) }));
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
      .map((item) => ({ item, values: readers.map((read) => read(item)) }))
      .sort((a, b) => b.values.filter(Boolean).length - a.values.filter(Boolean).length);
    return records
      .filter(({ item, values }, index) =>
        records.slice(0, Math.min(index, MAX_COMPARED)).some((other) =>
          values.every(
            (value, at) =>
              !value ||
              value === other.values[at] ||
              // Another part of the page has the picture in another size. Side by side, they are variants.
              (columns[at]?.type === 'image' && !!other.values[at] && other.item.parent !== item.parent),
          ),
        ),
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
