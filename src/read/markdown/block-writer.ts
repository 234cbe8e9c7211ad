/** Each level indents every line inside it, so lists and quotes below this depth are flattened. */
const MAX_DEPTH = 20;

/** The document, a quote or a list item. */
interface Container {
  /** What starts its first line, until that is written. */
  marker: string | undefined;
  readonly indent: string;
  /** The list that it is an item of. */
  readonly list?: List;
  /** The last thing written directly in it. */
  last?: List | 'paragraph' | 'other';
}

interface List {
  readonly sign: string;
  /** Of the next item. Absent for bullets. */
  number: number | undefined;
}

/** Writes blocks one below the other, with the prefixes of the quotes and list items that are open. */
export function createBlockWriter() {
  const lines: string[] = [];
  const root: Container = { marker: undefined, indent: '' };
  const open: Container[] = [];
  const innermost = (): Container => open.at(-1) ?? root;

  function writeLine(text: string): void {
    const prefix = open.map(({ marker, indent }) => marker ?? indent).join('');
    lines.push(text ? prefix + text : prefix.trimEnd());
    for (const container of open) container.marker = undefined;
  }

  /** A blank line sets a block apart, unless it is the next item of a list, or a sublist after its item's text. */
  function separate(): void {
    const started = open.filter(({ marker }) => marker === undefined);
    const { list, marker = '' } = open[started.length] ?? {};
    const { last, list: outerList } = started.at(-1) ?? root;
    const isSublist = outerList && last === 'paragraph' && /^(?:\D|1\D)/.test(marker);
    if (lines.length === 0 || (list && (last === list || isSublist))) return;
    lines.push(started.reduce((prefix, { indent }) => prefix + indent, '').trimEnd());
  }

  function push(container: Container): void {
    if (open.length < MAX_DEPTH) open.push(container);
  }

  return {
    write(block: readonly string[], kind: 'paragraph' | 'other' = 'other'): void {
      separate();
      for (const line of block) writeLine(line);
      for (const [depth, { list }] of open.entries()) (open[depth - 1] ?? root).last = list ?? 'other';
      innermost().last = kind;
    },

    /** Returns a function that closes whatever has been opened since. */
    checkpoint(): () => void {
      const depth = open.length;
      return () => void (open.length = depth);
    },

    openQuote: (): void => push({ marker: '> ', indent: '> ' }),

    /** Returns a function that starts the list's next item. An item stays open until then. */
    openList(start: number | undefined): (number?: number) => void {
      const depth = open.length;
      const { last } = innermost();
      // With the same sign, two lists in a row would be one.
      const [usual, other] = start === undefined ? (['-', '*'] as const) : (['.', ')'] as const);
      const sign = typeof last === 'object' && last.sign === usual ? other : usual;
      const list: List = { sign, number: start };
      return (number) => {
        if (start !== undefined) list.number = number ?? list.number;
        open.length = Math.min(open.length, depth);
        const marker = `${list.number === undefined ? '' : list.number++}${sign} `;
        push({ marker, indent: ' '.repeat(marker.length), list });
      };
    },

    /** Whether a list item has been opened, and has no text yet. */
    isAtItemStart: (): boolean => !!innermost().list && innermost().marker !== undefined,
    isNested: (): boolean => open.length > 0,
    text: (): string => lines.join('\n'),
  };
}
