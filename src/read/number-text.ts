import { isTag, isText, type Element, type ParentNode } from 'domhandler';
import { BLOCKS, isHidden, normalizeSpace, visibleText } from '../markup/text.js';
import { walkRendered } from '../markup/walk-rendered.js';
import { isFootnoteMark } from './footnotes.js';

/** What sets two numbers apart. A space would join `120` and `340` as thousands. */
const BAR = ' | ';

/** The text of an element as a number is read from it: lines stay apart, and raised digits do not join a number. */
export function numberText(root: ParentNode): string {
  const parts: string[] = [];
  let tail = '';
  const add = (text: string): void => {
    parts.push(text);
    tail = (tail + text.slice(-24)).slice(-24);
  };
  const separate = ({ name }: Element): void => {
    if (BLOCKS.has(name)) add(/\p{Nd}\s*$/u.test(tail) ? BAR : ' ');
  };
  walkRendered(root, {
    enter(node) {
      if (isText(node)) add(node.data.replace(/\s+/g, ' '));
      if (!isTag(node) || isHidden(node)) return false;
      if (node.name === 'sup' || node.name === 'sub') add(raisedText(node, tail));
      else if (!isFootnoteMark(node)) {
        separate(node);
        return true;
      }
      return false;
    },
    leave(node) {
      if (isTag(node)) separate(node);
    },
  });
  return normalizeSpace(parts.join(''));
}

/** Raised digits are cents after a price or a decimal point, a power after "× 10", and otherwise no part of the number. */
function raisedText(element: Element, before: string): string {
  const text = visibleText(element);
  if (/^\d\d$/.test(text) && /\p{Sc} ?\d[\d,' ]{0,12}$/u.test(before)) return `.${text}`;
  if (/^[.,]\d/.test(text) || (/\d[.,]$/.test(before) && /^\d\d$/.test(text))) return text;
  if (/^[-−+]?\d\d?$/.test(text) && /[×x·*] ?10$/.test(before)) return `^${text}`;
  return isFootnoteMark(element) ? BAR : /^\d/.test(text) ? BAR + text + BAR : text;
}
