import { isDeepStrictEqual } from 'node:util';

/** Reads a file of a set. */
export type Files = (name: string) => Buffer;

export interface Verdict {
  right: boolean;
  got: unknown;
  want: unknown;
}

/** One figure: how a reader's answers compare with the labels of a set. */
export interface Measure<Example = never> {
  name: string;
  /** The set's folder, and the file in it that lists the examples. */
  set: string;
  index: string;
  /** The share of right answers below which the run fails. */
  target?: number;
  /** Which examples this figure is about, when a set serves several. */
  applies?: (example: Example) => boolean;
  /** Examples that do not count. The report says how many, and why. */
  leaveOut?: { why: string; when: (example: Example) => boolean };
  judge: (example: Example, files: Files) => Verdict;
}

export const UTF8 = 'text/html; charset=utf-8';

export const same = (got: unknown, want: unknown): Verdict => ({
  right: isDeepStrictEqual(got, want),
  got,
  want,
});

export const oneLine = (text: string | null | undefined): string => text?.replace(/\s+/g, ' ').trim() ?? '';

/** An address spelt as the URL standard would. */
export const normalUrl = (url: string | undefined): string | undefined =>
  url !== undefined && URL.canParse(url) ? new URL(url).href : url;
