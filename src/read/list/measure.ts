import { isText, type AnyNode } from 'domhandler';
import { isElement, type HtmlElement, type HtmlNode } from '../../markup/nodes.js';
import { isHidden } from '../../markup/text.js';
import { walkRendered } from '../../markup/walk-rendered.js';
import { roleOf, type Role } from '../content/roles.js';

/** What an element holds, and where it stands. */
export interface Measure {
  /** Its place in document order, and that of the last element in it. */
  readonly order: number;
  end: number;
  /** The length of its text, and of the part of it that is in links. */
  size: number;
  linked: number;
  /** The length of the text that stands directly in it. */
  own: number;
  /** How many separate texts, links, images, headings and form controls it holds. */
  texts: number;
  links: number;
  images: number;
  headings: number;
  controls: number;
  /** Whether it is or holds the page's `<main>` or `<h1>`. */
  holdsMain: boolean;
  /** 1 for content, and less in a menu, a footer or the like. */
  prominence: number;
}

export type Measures = (node: AnyNode) => Measure;

const SUMMED = ['size', 'linked', 'texts', 'links', 'images', 'headings', 'controls'] as const;
const PROMINENCE: Partial<Record<Role, number>> = {
  landmark: 0.05,
  consent: 0.05,
  layout: 0.2,
  comments: 0.6,
  promotion: 0.7,
};

/** Elements whose content is no part of a record. */
export const isOpaque = ({ name }: HtmlElement): boolean =>
  name === 'svg' || name === 'select' || name === 'dialog';

const emptyMeasure = (order: number): Measure => ({
  order,
  end: order,
  own: 0,
  size: 0,
  linked: 0,
  texts: 0,
  links: 0,
  images: 0,
  headings: 0,
  controls: 0,
  holdsMain: false,
  prominence: 1,
});

// One character of these scripts says about as much as two or three letters.
const sizeOf = (text: string): number =>
  text.replace(/\s+/g, ' ').length * (/[\u3040-\u9fff\uac00-\ud7af]/.test(text) ? 2 : 1);

/** Measures every visible element below a node in one walk. */
export function measureAll(root: HtmlNode): Measures {
  const whole = emptyMeasure(0);
  const measures = new Map<AnyNode, Measure>([[root, whole]]);
  const entered: [HtmlElement, Measure, parent: Measure][] = [];
  const open = [whole];
  walkRendered(root, {
    enter(node) {
      const parent = open.at(-1) ?? whole;
      if (isText(node) && /[\p{L}\p{N}]/u.test(node.data)) {
        const size = sizeOf(node.data.trim());
        parent.own += size;
        parent.size += size;
        parent.texts++;
      }
      if (!isElement(node) || isHidden(node) || isOpaque(node)) return false;
      const measure = emptyMeasure(measures.size);
      measures.set(node, measure);
      entered.push([node, measure, parent]);
      open.push(measure);
      return true;
    },
    leave(node) {
      const measure = open.pop() ?? whole;
      const parent = open.at(-1) ?? whole;
      measure.end = measures.size - 1;
      countItself(node as HtmlElement, measure);
      for (const key of SUMMED) parent[key] += measure[key];
      parent.holdsMain ||= measure.holdsMain;
    },
  });
  for (const [element, measure, parent] of entered)
    measure.prominence = Math.min(parent.prominence, prominenceOf(element, measure, whole));
  const nothing = emptyMeasure(0);
  return (node) => measures.get(node) ?? nothing;
}

function countItself({ name, attribs }: HtmlElement, measure: Measure): void {
  // A sentence is one text, however many of its words are links or bold.
  if (measure.own > Math.max(40, measure.size / 2) && /^(?:p|li|dd)$/.test(name)) measure.texts = 1;
  if (name === 'a' && attribs.href !== undefined) {
    measure.links++;
    measure.linked = measure.size;
  } else if (name === 'img') measure.images++;
  else if (/^h\d$/.test(name)) measure.headings++;
  else if (name === 'input' && /^(?:checkbox|radio)$/.test(attribs.type ?? '')) measure.controls++;
  measure.holdsMain ||= name === 'main' || name === 'h1' || attribs.role === 'main';
}

function prominenceOf(
  element: HtmlElement,
  { size, linked, texts, holdsMain }: Measure,
  whole: Measure,
): number {
  if (texts < 2 || element.name === 'form') return 1;
  const role = roleOf(element);
  if (role === 'consent' && !holdsMain) return PROMINENCE.consent ?? 1;
  // Whatever it is called, what holds much of the page's plain text is content.
  const share = (size - linked) / (whole.size - whole.linked + 1);
  if (!role || (element.name !== 'nav' && element.name !== 'footer' && share > (holdsMain ? 0.2 : 0.6)))
    return 1;
  return PROMINENCE[role] ?? 1;
}
