import { isTag, isText, type Element, type ParentNode } from 'domhandler';
import { BLOCKS, isHidden } from '../../markup/text.js';
import { walkRendered } from '../../markup/walk-rendered.js';
import { namesOf } from '../names.js';

const CENTS_NAME =
  /[- ](?:cents?|centimes|centavos|decimals?|fraction|pence|pennies|mantissa|sup|superscript)[- ]/;
const ENDS_IN_CENTS = /\d[.,]\d\d\s*$/;

/**
 * The text of a price as a shopper reads it: raised cents get their point, and amounts in neighbouring
 * elements stay apart. `skip` leaves out more elements.
 */
export function priceText(root: ParentNode, skip?: (element: Element) => boolean): string {
  const parts: string[] = [];
  let tail = '';
  let raised = false;
  const add = (text: string): void => {
    parts.push(text);
    tail = (tail + text.slice(-24)).slice(-24);
  };
  walkRendered(root, {
    enter(node) {
      if (isText(node)) {
        const text = node.data.replace(/\s+/g, ' ');
        add(separatorBetween(tail, text, raised) + text);
        if (/\S/.test(text)) raised = false;
      }
      if (!isTag(node)) return false;
      if (isHidden(node) || skip?.(node)) {
        if (/\d$/.test(tail) && node.name !== 'script') add(' ');
        return false;
      }
      if (node.name === 'sup' || node.name === 'small' || CENTS_NAME.test(namesOf(node))) raised = true;
      else if (BLOCKS.has(node.name)) add(' ');
      return true;
    },
    leave(node) {
      if (isTag(node) && BLOCKS.has(node.name)) add(' ');
    },
  });
  return parts.join('').replace(/ +/g, ' ').trim();
}

/** What belongs between the text so far and the next piece. */
function separatorBetween(tail: string, next: string, raised: boolean): string {
  if (!/^ ?\d/.test(next)) return '';
  if (ENDS_IN_CENTS.test(tail)) return raised && /^ ?\d ?$/.test(next) ? ' * ' : ' | ';
  if (!/\d *$/.test(tail)) return '';
  if (/^ ?\d\d? ?%/.test(next)) return ' | ';
  const isCents = /^ ?\d\d(?![.,]?\d)/.test(next);
  // Two bare digits in an element of their own, hard against the number, are cents however they are styled.
  if (isCents && (raised || (/\d$/.test(tail) && /^\d\d ?$/.test(next)))) return '.';
  return raised && !/^ ?\d{3}/.test(next) ? ' * ' : '';
}
