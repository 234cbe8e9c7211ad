import { decodeHTMLStrict } from 'entities/decode';
import type { HtmlNode } from '../../markup/nodes.js';
import { tidy } from '../../markup/text.js';
import { firstOf } from '../first-of.js';
import { isA, one, stringOf, type Thing } from '../things.js';
import { isJsonObject } from '../structured/json-ld.js';
import { crumbUrl, MAX_NAME, MAX_STEPS, type Step } from './step.js';
import { trimSeparators } from './wording.js';

const MAX_TRAILS = 50;

/** The trails that structured data states, in the order written. */
export function statedTrails(node: HtmlNode, things: Thing[]): Step[][] {
  const byId = new Map(things.filter(({ name, item }) => name ?? item).map((thing) => [thing['@id'], thing]));
  // An object may stand elsewhere in the graph, with only its @id here.
  const follow = (value: unknown): Thing => {
    const thing = isJsonObject(value) ? value : { '@id': value };
    return (thing['@id'] !== undefined && !(thing.name ?? thing.item) && byId.get(thing['@id'])) || thing;
  };

  function stepOf(element: Thing): Step[] {
    const item = follow(one(element.item));
    const name = firstOf([element.name, item.name, element.title], stringOf) ?? '';
    const href = firstOf([item.url, item['@id'], element.url], stringOf);
    const text = name.length > MAX_NAME ? '' : trimSeparators(tidy(decodeHTMLStrict(name))).name;
    return text ? [{ text, url: crumbUrl(node, href) }] : [];
  }

  const lists = things
    .filter((thing) => isA(thing, /BreadcrumbList$/i))
    .map((list) => [list.itemListElement].flat(2).map(follow));
  return [...lists, ...runsOf(things.filter((thing) => isA(thing, /\bBreadcrumb$/i)))]
    .filter((elements) => elements.length <= MAX_STEPS)
    .slice(0, MAX_TRAILS)
    .map((elements) => inOrder(elements).flatMap(stepOf));
}

function inOrder(elements: Thing[]): Thing[] {
  const positionOf = ({ position }: Thing): number => parseFloat(stringOf(position) ?? '');
  return elements.some((element) => Number.isNaN(positionOf(element)))
    ? elements
    : elements.toSorted((a, b) => positionOf(a) - positionOf(b));
}

/** In data-vocabulary each crumb is an item of its own, so a new trail shows only by starting over. */
function runsOf(crumbs: Thing[]): Thing[][] {
  const start = stringOf(crumbs[0]?.title);
  const runs: Thing[][] = [];
  for (const crumb of crumbs) {
    const last = runs.at(-1);
    if (last && (last.length < 2 || stringOf(crumb.title) !== start)) last.push(crumb);
    else runs.push([crumb]);
  }
  return runs;
}
