import { isText, type AnyNode } from 'domhandler';
import { isElement, type HtmlElement, type HtmlNode } from '../../markup/nodes.js';
import { isHidden } from '../../markup/text.js';
import { walkRendered } from '../../markup/walk-rendered.js';
import { isMain, placeAll, type Entry } from './prominence.js';
import { sum } from './statistics.js';

/** What an element holds, and where it stands. */
export class Measure {
  /** The length of its text: all of it, in plain links, in long paragraphs, and directly in it. */
  size = 0;
  linked = 0;
  prose = 0;
  own = 0;
  /** How many separate texts, prices, links, images, headings and form controls it holds. */
  texts = 0;
  prices = 0;
  links = 0;
  images = 0;
  headings = 0;
  controls = 0;
  /** Whether its own text is a long paragraph. */
  isParagraph = false;
  /** Whether it is or holds the page's `<main>` or `<h1>`. */
  holdsMain = false;
  /** Its place in document order, and that of the last element in it. */
  order = 0;
  end = 0;
  /** 1 for content, and less in a menu, a footer or the like. */
  prominence = 1;
  /** The length of the content's long paragraphs that come before it. */
  proseBefore = 0;

  add(other: Measure): this {
    this.size += other.size;
    this.linked += other.linked;
    this.prose += other.prose;
    this.texts += other.texts;
    this.prices += other.prices;
    this.links += other.links;
    this.images += other.images;
    this.headings += other.headings;
    this.controls += other.controls;
    this.end = Math.max(this.end, other.end);
    this.holdsMain ||= other.holdsMain;
    return this;
  }

  addText(text: string): this {
    // The count beside a filter, such as "(12)", is no value.
    if (!/[\p{L}\p{N}]/u.test(text) || /^\s*\(\d+\)\s*$/.test(text)) return this;
    // One character of these scripts says about as much as two or three letters.
    const size =
      text.trim().replace(/\s{2,}/g, ' ').length * (/[\u3040-\u9fff\uac00-\ud7af]/.test(text) ? 2 : 1);
    this.own += size;
    this.size += size;
    this.texts++;
    if (size < 40 && /\p{Sc}\s?\d|\d\s?\p{Sc}/u.test(text)) this.prices++;
    return this;
  }

  /** About how many columns it would fill. */
  get values(): number {
    return this.texts + Math.min(this.images, 1) + Math.min(this.headings, 1);
  }
}

export type Measures = (node: AnyNode) => Measure;

export const sizeOf = (measures: Measure[]): number => sum(measures, ({ size }) => size);

const MIN_PARAGRAPH = 160;

/** Elements whose content is no part of a record. */
export const isOpaque = ({ name }: HtmlElement): boolean =>
  name === 'svg' || name === 'select' || name === 'dialog';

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
