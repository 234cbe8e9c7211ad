import { isDeepStrictEqual } from 'node:util';

/** Reads a file of a set. */
export type Files = (name: string) => Buffer;

export interface Verdict {
  right: boolean;
  got: unknown;
  want: unknown;
  /** For a figure that is not the share of right answers: how much was right, given and wanted. */
  counts?: Counts;
}

export type Counts = readonly [right: number, given: number, wanted: number];

export const f1 = ([right, given, wanted]: Counts): number =>
  given + wanted > 0 ? (2 * right) / (given + wanted) : 1;

/** One figure: how a reader's answers compare with the labels of a set. */
export interface Measure<Example = never> {
  name: string;
  /** The set's folder, and the file in it that lists the examples. */
  set: string;
  index: string;
  /** Makes an F1 score of the counts. Default: the figure is the share of right answers. */
  overall?: (counts: Counts[]) => number;
  /** The figure below which the run fails. */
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
