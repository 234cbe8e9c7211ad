import { isElement, type HtmlElement, type HtmlNode } from '../../markup/nodes.js';
import { BLOCKS } from '../../markup/text.js';
import { walk } from '../../markup/walk.js';
import { TRAIL_NAME } from './patterns.js';
import { isJoined, visibleTrail, type VisibleCrumb } from './visible.js';

/** A trail in an element that the page calls its breadcrumbs. */
export interface MarkedTrail {
  readonly crumbs: VisibleCrumb[];
  readonly source: 'aria' | 'markup';
}

const NAMING =
  /^(?:class|id|itemprop|itemtype|typeof|data-(?:test|qa|cy|auto|component|module|role|hook|e2e)[\w-]*)$/;
const NEVER = new Set(['html', 'head', 'body', 'main', 'article', 'a', 'script', 'style', 'template', 'svg']);
const DENIED = /(?:no|has|with|without|hide)[-_]bread[-_]?crumbs?/gi;
// Each is read in full, so their number bounds the work.
const MAX_CANDIDATES = 60;

function markOf({ name, attribs }: HtmlElement): MarkedTrail['source'] | undefined {
  if (NEVER.has(name)) return undefined;
  if (TRAIL_NAME.test(`${attribs['aria-label'] ?? ''} ${attribs['aria-labelledby'] ?? ''}`)) return 'aria';
  for (const key in attribs)
    if (NAMING.test(key) && TRAIL_NAME.test(attribs[key]?.replace(DENIED, '') ?? '')) return 'markup';
  return TRAIL_NAME.test(name) ? 'markup' : undefined;
}

interface Candidate {
  readonly element: HtmlElement;
  readonly source: MarkedTrail['source'];
  readonly inner: Candidate[];
}

/** The first trail that the page marks as one. One of a single crumb counts only if there is no other. */
export function markedTrail(node: HtmlNode): MarkedTrail | undefined {
  const candidates = candidatesIn(node);
  const trails = candidates.flatMap((candidate) => trailOf(candidate) ?? []);
  const whole = trails.find(({ crumbs }) => crumbs.length > 1);
  if (whole) return whole;
  // Some pages mark each crumb, and not the element around them.
  const [parent, other] = candidates.map(({ element }) => element.parent);
  const crumbs = parent === other && isElement(parent) ? visibleTrail(parent) : [];
  return crumbs.length > 1 && crumbs.length <= candidates.length + 1 && trails[0]
    ? { crumbs, source: 'markup' }
    : trails[0];
}

function trailOf({ element, source, inner }: Candidate): MarkedTrail | undefined {
  const crumbs = visibleTrail(element);
  // A wrapper may also hold the title or share buttons, so a whole trail inside it is preferred.
  const [core] = inner
    .filter((each) => BLOCKS.has(each.element.name) && each.element.name !== 'li')
    .flatMap((each) => trailOf(each) ?? [])
    .filter((trail) => trail.crumbs.length > 1 && !continues(crumbs, trail.crumbs));
  if (core) return { crumbs: core.crumbs, source: source === 'aria' ? source : core.source };
  const isTrail =
    crumbs.some(({ isLink }) => isLink) || (crumbs.length > 1 && (source === 'aria' || isJoined(crumbs)));
  return isTrail ? { crumbs, source } : undefined;
}

/** Whether a part is only a stretch of the whole, which separators carry on or a link leads into. */
const continues = (whole: VisibleCrumb[], part: VisibleCrumb[]): boolean =>
  whole.length > part.length &&
  (isJoined(whole) ||
    (whole.length === part.length + 1 && !!whole[0]?.url && whole[1]?.text === part[0]?.text));

function candidatesIn(root: HtmlNode): Candidate[] {
  const top: Candidate[] = [];
  const open: Candidate[] = [];
  let count = 0;
  const enter = (element: HtmlElement): boolean => {
    const source = markOf(element);
    if (source) {
      const candidate = { element, source, inner: [] };
      (open.at(-1)?.inner ?? top).push(candidate);
      open.push(candidate);
      count++;
    }
    return element.name !== 'template';
  };
  if (isElement(root)) enter(root);
  walk(root, {
    enter: (node) => isElement(node) && enter(node),
    leave(node) {
      if (open.at(-1)?.element === node) open.pop();
    },
    done: () => count >= MAX_CANDIDATES,
  });
  return top;
}
