import type { HtmlElement, HtmlNode } from '../../markup/nodes.js';
import { checkNode } from '../check-node.js';
import {
  absolute,
  createBudget,
  ownElements,
  readItems,
  NODE_COST,
  tokens,
  type Spend,
  type StructuredItem,
  type Syntax,
} from './items.js';

const URL_ATTRIBUTES = new Map([
  ...['a', 'area', 'link'].map((name) => [name, 'href'] as const),
  ...['audio', 'embed', 'iframe', 'img', 'source', 'track', 'video'].map((name) => [name, 'src'] as const),
  ['object', 'data'],
]);
const VALUE_ATTRIBUTES = new Map([
  ...['data', 'meter', 'input'].map((name) => [name, 'value'] as const),
  ['time', 'datetime'],
]);

/**
 * The microdata items of a page or an element, with nested items and `itemref` followed.
 *
 * @example
 * readMicrodata(readHtml('<p itemscope itemtype="https://schema.org/Person"><b itemprop="name">Ada</b></p>'));
 * // [{ type: ['https://schema.org/Person'], properties: { name: ['Ada'] } }]
 */
export function readMicrodata(node: HtmlNode): StructuredItem[] {
  checkNode('readMicrodata', node);
  const spend = createBudget(node);
  return readItems(node, microdata(node, spend), spend);
}

/** The rules of microdata, for one page. */
export function microdata({ document }: HtmlNode, spend: Spend): Syntax {
  let index: { order: Map<HtmlElement, number>; ids: Map<string | undefined, HtmlElement> } | undefined;

  function elementsOf(item: HtmlElement): HtmlElement[] {
    const own = ownElements(item, 'itemscope', spend);
    if (!item.attribs.itemref) return own;
    const { order, ids } = (index ??= indexOf(document.select('[id], [itemprop]')));
    spend(item.attribs.itemref.length * NODE_COST);
    const referred = tokens(item.attribs.itemref).flatMap((id) => {
      const target = ids.get(id);
      if (!target) return [];
      return target.attribs.itemscope === undefined
        ? [target, ...ownElements(target, 'itemscope', spend)]
        : target;
    });
    return [...new Set([...own, ...referred])]
      .filter((element) => element !== item && order.has(element))
      .sort((a, b) => (order.get(a) ?? 0) - (order.get(b) ?? 0));
  }

  return {
    scope: 'itemscope',
    property: 'itemprop',
    typesOf: (item) => tokens(item.attribs.itemtype),
    idOf: (item) => (item.attribs.itemid ? absolute(item, item.attribs.itemid) : undefined),
    propertiesOf: (item) =>
      elementsOf(item).flatMap((element) => {
        const { itemprop } = element.attribs;
        if (!itemprop) return [];
        const value = valueOf(element);
        spend(itemprop.length + (value?.length ?? 0));
        return tokens(itemprop).map((name) => ({ name, element, value }));
      }),
  };
}

const indexOf = (elements: HtmlElement[]) => ({
  order: new Map(elements.map((element, position) => [element, position])),
  ids: new Map(elements.toReversed().map((element) => [element.attribs.id, element])),
});

function valueOf(element: HtmlElement): string | undefined {
  const { name, attribs } = element;
  if (attribs.itemscope !== undefined) return undefined;
  const href = attribs[URL_ATTRIBUTES.get(name) ?? (name === 'meta' ? 'href' : '')];
  // Search engines read `content` on any element, and so sites write it there.
  const content = element.attr('content') ?? element.attr(VALUE_ATTRIBUTES.get(name) ?? 'content');
  return href && !content ? absolute(element, href) : content?.trim();
}
