import { nextElement } from '../../markup/match/relations.js';
import { isElement, type HtmlElement } from '../../markup/nodes.js';
import { kindOf } from '../repeated/kind.js';

/** The sibling in which a record goes on: the `<dd>` of a `<dt>`, the text below a heading, or a row's second row. */
export function continuationOf(element: HtmlElement): HtmlElement | undefined {
  if (!/^(?:dt|tr|h[2-5])$/.test(element.name)) return undefined;
  const next = nextElement(element);
  if (!isElement(next)) return undefined;
  if (element.name === 'dt') return next.name === 'dd' ? next : undefined;
  if (element.name === 'tr')
    return element.attribs.class && !next.attribs.class && kindOf(next) !== kindOf(element)
      ? next
      : undefined;
  // A heading that is no link is that of a section of an article.
  const isLinked = element.children.some(
    (child) => isElement(child) && child.name === 'a' && !child.attribs.href?.startsWith('#'),
  );
  return isLinked && !/^h\d$/.test(next.name) ? next : undefined;
}
