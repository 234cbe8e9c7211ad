import { isText, type AnyNode } from 'domhandler';
import { isElement, type HtmlElement, type HtmlNode } from '../../markup/nodes.js';
import { isHidden } from '../../markup/text.js';
import { walkRendered } from '../../markup/walk-rendered.js';
import { isOpaque, Measure, type Measures } from './measure.js';
import { isMain, placeAll, type Entry } from './prominence.js';

const MIN_PARAGRAPH = 160;

/** Measures every visible element below a node in one walk. */
export function measureAll(root: HtmlNode): Measures {
  const whole = new Measure();
  const measures = new Map<AnyNode, Measure>([[root, whole]]);
  const entries: Entry[] = [];
  const open = [whole];
  walkRendered(root, {
    enter(node) {
      const parent = open.at(-1) ?? whole;
      if (isText(node)) parent.addText(node.data);
      if (!isElement(node) || isHidden(node) || isOpaque(node)) return false;
      const measure = new Measure();
      measure.order = measures.size;
      measures.set(node, measure);
      entries.push([node, measure, parent]);
      open.push(measure);
      return true;
    },
    leave(node) {
      const measure = open.pop() ?? whole;
      measure.end = measures.size - 1;
      countItself(node as HtmlElement, measure);
      open.at(-1)?.add(measure);
    },
  });
  placeAll(entries, whole);
  return (node) => measures.get(node) ?? new Measure().addText(isText(node) ? node.data : '');
}

function countItself(element: HtmlElement, measure: Measure): void {
  const { name, attribs } = element;
  measure.isParagraph = measure.own >= MIN_PARAGRAPH && (name === 'p' || element.children.length < 20);
  if (measure.isParagraph) measure.prose += measure.own;
  // A sentence is one text, however many of its words are links or bold.
  if (measure.own > Math.max(40, measure.size / 2) && /^(?:p|li|dd)$/.test(name) && !startsWithTitle(element))
    measure.texts = 1;
  if (name === 'a' && attribs.href !== undefined) {
    if (!/^#[^!/]/.test(attribs.href)) measure.links++;
    // A link around a whole card is no menu entry.
    measure.linked = measure.values > 2 ? 0 : measure.size;
  } else if (name === 'img') measure.images++;
  else if (/^h\d$/.test(name)) measure.headings++;
  else if (name === 'pre') Object.assign(measure, { texts: 1, links: 0 });
  else if (name === 'input' && attribs.type !== 'hidden') measure.controls++;
  measure.holdsMain ||= name === 'h1' || isMain(element);
}

/** Whether a paragraph starts like a search result: with a link, perhaps numbered, and then a line break or a dash. */
function startsWithTitle({ children }: HtmlElement): boolean {
  const first = children.find((child) => !isText(child) || /\p{L}/u.test(child.data));
  if (!isElement(first) || !(first.name === 'a' || first.selectOne('a'))) return false;
  const next = first.next && isText(first.next) && !first.next.data.trim() ? first.next.next : first.next;
  return isElement(next) || (!!next && isText(next) && /^\s*[-–—:([]/.test(next.data));
}
