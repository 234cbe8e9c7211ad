import { inPage, ScrapeError } from '../../errors/scrape-error.js';

/** Takes a document piece by piece. Either method throws when the rest cannot be read. */
export interface Reader<Piece> {
  write(piece: Piece): void;
  end(): void;
}

/** What a reader of text is told, and where it puts the items that it finds. */
export interface Reading<Item> {
  readonly url: string | undefined;
  /** The WHATWG name of the encoding, as far as it is known yet. */
  readonly encoding: () => string;
  readonly maxItemLength: number;
  readonly emit: (item: Item) => void;
}

/** Throws `too-large` once more text is held than one item may have. */
export function checkHeld(length: number, { url, maxItemLength }: Reading<never>): void {
  if (length <= maxItemLength) return;
  const message = `an item${inPage(url)} is longer than ${maxItemLength} characters; select smaller ones, or raise maxItemLength`;
  throw new ScrapeError('too-large', message, { url });
}

export function cutShort(format: string, url: string | undefined): ScrapeError {
  const message = `the ${format}${inPage(url)} ends before it is complete; the file is cut short or damaged`;
  return new ScrapeError('invalid-document', message, { url });
}
