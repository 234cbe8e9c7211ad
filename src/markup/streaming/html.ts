import type { ParentNode } from 'domhandler';
import { Parser } from 'parse5';
import { BYTES } from '../limits.js';
import { HtmlDocument, isElement, type HtmlElement } from '../nodes.js';
import { fillNoscript, startsWithTablePart } from '../read-html.js';
import { DocumentAdapter } from '../tree-adapter.js';
import { createHarvest, type Habits } from './harvest.js';
import type { Reader, Reading } from './reader.js';
import type { Matcher } from './selector.js';

/** What a page says of itself: links need its base, and prices its currency. */
const ABOUT_THE_PAGE = new Set(['base', 'title', 'meta']);
const MAX_KEPT = 256;

const habits: Habits = {
  isWhole: ({ name }) => name === 'template' || name === 'noscript' || name === 'title',
  stays: ({ name, parent }) =>
    name === 'head' ||
    (isElement(parent) &&
      parent.name === 'head' &&
      ABOUT_THE_PAGE.has(name) &&
      parent.children.length < MAX_KEPT),
};

/** Reads the elements that match out of HTML, with the very tree builder that reads whole pages. */
export function htmlItems(matches: Matcher, reading: Reading<HtmlElement>): Reader<string> {
  let start = '';
  let feed: ReturnType<typeof begin> | undefined;

  function take(text: string, isLast: boolean): void {
    if (!feed) {
      // Its first tag tells a page from bare table rows.
      start += text;
      if (!isLast && start.length < 4096 && !/<[a-z]+[^a-z]/i.test(start.replace(/<!--.*?(?:-->|$)/gs, '')))
        return;
      feed = begin(startsWithTablePart(start), matches, reading);
      text = start;
    }
    feed(text, isLast);
  }
  return { write: (text) => take(text, false), end: () => take('', true) };
}

function begin(isFragment: boolean, matches: Matcher, reading: Reading<HtmlElement>) {
  const document = new HtmlDocument(reading.url, reading.encoding(), false);
  const treeAdapter = new DocumentAdapter(document, 0);
  const parser = isFragment ? Parser.getFragmentParser(null, { treeAdapter }) : new Parser({ treeAdapter });
  treeAdapter.use(parser);
  const { openElements, tokenizer } = parser;
  const root = isFragment ? (openElements.items[0] as ParentNode) : document;
  const harvest = createHarvest(root, matches, reading, habits);

  return (text: string, isLast: boolean): void => {
    Object.assign(document, { encoding: reading.encoding() });
    treeAdapter.meter.allowFor(text.length);
    tokenizer.write(text, isLast);
    const open = isLast ? [] : openElements.items.slice(0, openElements.stackTop + 1);
    for (const noscript of treeAdapter.noscripts.splice(0)) {
      if (open.at(-1) === noscript) treeAdapter.noscripts.push(noscript);
      else fillNoscript(noscript, new DocumentAdapter(document, 0));
    }
    const held = harvest(text.length, open);
    if (held === 0) treeAdapter.meter.size = 0;
    else treeAdapter.meter.add(text.length * BYTES.tokenizedCharacter);
  };
}
