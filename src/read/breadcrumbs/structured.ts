import type { HtmlNode } from '../../markup/nodes.js';
import { entitiesOf, isA, textFrom, type Entity } from '../structured/entity.js';
import { crumbUrl, MAX_NAME, MAX_CRUMBS, type Crumb } from './crumb.js';
import { trimSeparators } from './patterns.js';

const MAX_TRAILS = 50;

/** The trails that structured data states, in the order written. */
export function structuredTrails(node: HtmlNode, entities: Entity[]): Crumb[][] {
  // The names that a graph gives to addresses, for a crumb that has only its address.
  const byId = new Map(entities.map((entity) => [entity.id, entity]));

  function toCrumb(crumb: Entity): Crumb[] {
    const address = crumb
      .values('item')
      .map(({ data }) => data)
      .find((data) => typeof data === 'string');
    const item = address === undefined ? entitiesOf(crumb, 'item')[0] : byId.get(address);
    const name = textFrom(crumb, 'name') ?? textFrom(item, 'name') ?? textFrom(crumb, 'title') ?? '';
    const href = textFrom(item, 'url') ?? item?.id ?? address ?? textFrom(crumb, 'url');
    const text = name.length > MAX_NAME ? '' : trimSeparators(name).name;
    return text ? [{ text, url: crumbUrl(node, href) }] : [];
  }

  const lists = entities
    .filter((entity) => isA(entity, /^breadcrumblist$/))
    .map((list) => entitiesOf(list, 'itemlistelement'));
  return [...lists, ...runsOf(entities.filter((entity) => isA(entity, /^breadcrumb$/)))]
    .filter((crumbs) => crumbs.length <= MAX_CRUMBS)
    .slice(0, MAX_TRAILS)
    .map((crumbs) => inOrder(crumbs).flatMap(toCrumb));
}

function inOrder(crumbs: Entity[]): Entity[] {
  const positionOf = (crumb: Entity): number => parseFloat(textFrom(crumb, 'position') ?? '');
  return crumbs.some((crumb) => Number.isNaN(positionOf(crumb)))
    ? crumbs
    : crumbs.toSorted((a, b) => positionOf(a) - positionOf(b));
}

/** In data-vocabulary each crumb is an item of its own, so a new trail shows only by starting over. */
function runsOf(crumbs: Entity[]): Entity[][] {
  const start = textFrom(crumbs[0], 'title');
  const runs: Entity[][] = [];
  for (const crumb of crumbs) {
    const last = runs.at(-1);
    if (last && (last.length < 2 || textFrom(crumb, 'title') !== start)) last.push(crumb);
    else runs.push([crumb]);
  }
  return runs;
}
