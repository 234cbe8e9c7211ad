import { isText } from 'domhandler';
import { isElement, type HtmlElement, type HtmlNode } from '../../markup/nodes.js';
import { isHidden } from '../../markup/text.js';
import { walkRendered } from '../../markup/walk-rendered.js';

/** One of the numbers in a row such as `1 2 [3] 4 … 9`. */
export interface PageNumber {
  readonly number: number;
  readonly link: HtmlElement | undefined;
  /** Whether the markup calls it the current page. */
  readonly isMarked: boolean;
}

const NUMBER = /^[[(|\s]{0,4}(?:page )?(\d{1,5})[\])|,.\s]{0,4}$/i;
/** Separators, and what screen readers are told beside a number. */
const BETWEEN =
  /^(?:[^\p{L}\d]*|\(?current(?: page)?\W*|(?:go to |you're (?:currently reading|on) )?page:?)$/iu;
const CURRENT = /(?<![a-z])(?:current|cur|active|selected)/i;

const isMarked = (element: HtmlElement): boolean =>
  (element.attribs['aria-current'] ?? 'false') !== 'false' || CURRENT.test(element.attribs.class ?? '');

/** Every row of two or more rising numbers with no words between them. */
export function pageNumberRows(root: HtmlNode): PageNumber[][] {
  const rows: PageNumber[][] = [[]];
  const open: HtmlElement[] = [];
  let link: HtmlElement | undefined;

  function read(text: string): void {
    const row = rows.at(-1) ?? [];
    const digits = NUMBER.exec(text)?.[1];
    if (digits === undefined) {
      if (row.length > 0 && !BETWEEN.test(text)) rows.push([]);
      return;
    }
    // The list around all the numbers may be "active" too, so only the number's own wrappers count.
    const wrappers = open.slice(-3).filter(({ name }) => name !== 'ul' && name !== 'nav');
    const entry = { number: Number(digits), link, isMarked: wrappers.some(isMarked) };
    if (entry.number > (row.at(-1)?.number ?? 0)) row.push(entry);
    else rows.push([entry]);
  }

  walkRendered(root, {
    enter(node) {
      if (isText(node)) read(node.data.trim().slice(0, 50));
      if (!isElement(node) || isHidden(node) || node.name === 'select') return false;
      if (node.name === 'a') link = node;
      open.push(node);
      return true;
    },
    leave() {
      if (open.pop() === link) link = undefined;
    },
  });
  return rows.filter((row) => row.length > 1);
}
