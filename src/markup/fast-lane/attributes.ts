import type { Token } from 'parse5';
import { BYTES, checkTreeSize } from '../limits.js';
import { AttributeCursor } from './attribute-cursor.js';
import type { Source } from './source.js';

/** A tag with more attributes than this is read at once, so that repeated names do not count against the limits. */
export const MAX_UNREAD_ATTRIBUTES = 64;

/** Until its element is made, an attribute is held several times over. */
const PENDING_BYTES = 8 * BYTES.attribute;

/** Attributes that have not been read. To the tree builder it is an empty list, which it hands on to our adapter. */
export class AttributeRange {
  /** So the tree builder's loops pass over it. */
  readonly length = 0;
  private list: Token.Attribute[] | undefined = undefined;

  constructor(
    private readonly source: Source,
    readonly from: number,
    readonly to: number,
    /** How many there are, until an element takes them. The tree builder copies formatting elements. */
    public count: number | undefined,
  ) {}

  read(): Token.Attribute[] {
    return (this.list ??= readAttributes(new AttributeCursor(this.source, this.from)));
  }

  /** The tree builder calls this to compare formatting elements. */
  map<Result>(project: (attribute: Token.Attribute) => Result): Result[] {
    return this.read().map(project);
  }
}

/** The attributes as parse5 lists them. Of two with one name, the first counts. */
export function readAttributes(cursor: AttributeCursor): Token.Attribute[] {
  const attributes = new Map<string, Token.Attribute>();
  while (cursor.next()) {
    const name = cursor.name();
    if (!attributes.has(name)) attributes.set(name, { name, value: cursor.value() });
    checkTreeSize(attributes.size * PENDING_BYTES);
  }
  return [...attributes.values()];
}
