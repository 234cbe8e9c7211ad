import { BYTES, checkDepth, checkGrowth, checkTreeSize } from './limits.js';

/** Keeps count of an HTML tree as it is built, and throws `too-large` when it passes a limit. */
export class TreeMeter {
  /** About how many bytes the tree takes. */
  size = 0;
  /** How many elements are open. */
  depth = 0;
  private growth = 0;

  constructor(
    private readonly url: string | undefined,
    markupLength: number,
  ) {
    this.allowFor(markupLength);
  }

  /** For markup that comes piece by piece. What earlier pieces did not use of their allowance lapses. */
  allowFor(markupLength: number): void {
    this.growth = Math.max(this.growth, 0) - (markupLength >> 1);
  }

  add(bytes: number): void {
    checkTreeSize((this.size += bytes), this.url);
  }

  addElement(attributes: number): void {
    checkGrowth((this.growth += 1 + attributes), this.url);
    this.add(BYTES.element + attributes * BYTES.attribute);
  }

  open(): void {
    checkDepth(++this.depth, this.url);
  }
}
