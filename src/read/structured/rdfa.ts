import { isElement, type HtmlElement, type HtmlNode } from '../../markup/nodes.js';
import { detach } from '../../util/detach.js';
import { checkNode } from '../check-node.js';
import {
  absolute,
  createBudget,
  ownElements,
  readItems,
  NODE_COST,
  tokens,
  type Property,
  type Spend,
  type StructuredItem,
  type Syntax,
} from './items.js';

/** The prefixes in force at an element. The empty one is its `vocab`. */
type Prefixes = ReadonlyMap<string, string>;

const PREDEFINED: Prefixes = new Map([
  ['schema', 'http://schema.org/'],
  ['v', 'http://rdf.data-vocabulary.org/#'],
  ['gr', 'http://purl.org/goodrelations/v1#'],
  ['og', 'http://ogp.me/ns#'],
  ['dc', 'http://purl.org/dc/terms/'],
  ['dcterms', 'http://purl.org/dc/terms/'],
  ['foaf', 'http://xmlns.com/foaf/0.1/'],
  ['sioc', 'http://rdfs.org/sioc/ns#'],
  ['skos', 'http://www.w3.org/2004/02/skos/core#'],
  ['rdfs', 'http://www.w3.org/2000/01/rdf-schema#'],
]);

/**
 * The RDFa Lite items of a page or an element, in the same shape as microdata. Types are full URLs. A property
 * has its short name when it is of its item's vocabulary, and its full URL otherwise.
 *
 * @example
 * readRdfa(readHtml('<p vocab="https://schema.org/" typeof="Person"><b property="name">Ada</b></p>'));
 * // [{ type: ['https://schema.org/Person'], properties: { name: ['Ada'] } }]
 */
export function readRdfa(node: HtmlNode): StructuredItem[] {
  checkNode('readRdfa', node);
  const spend = createBudget(node);
  return readItems(node, rdfa(spend), spend);
}

/** The rules of RDFa Lite, for one page. */
export function rdfa(spend: Spend): Syntax {
  const known = new Map<HtmlElement, Prefixes>();

  function prefixesAt(element: HtmlElement): Prefixes {
    const path: HtmlElement[] = [];
    let node = element as HtmlElement['parent'];
    for (; isElement(node) && !known.has(node); node = node.parent) path.push(node);
    let prefixes = (isElement(node) && known.get(node)) || PREDEFINED;
    for (const each of path.reverse()) {
      const declared = declarationsOf(each);
      if (declared.length > 0) {
        spend(prefixes.size * NODE_COST);
        prefixes = new Map([...prefixes, ...declared]);
      }
      known.set(each, prefixes);
    }
    return prefixes;
  }

  function expand(element: HtmlElement, term: string): string {
    const colon = term.indexOf(':');
    const base = prefixesAt(element).get(term.slice(0, Math.max(colon, 0)).toLowerCase());
    spend(base?.length ?? 0);
    return base === undefined ? term : base + term.slice(colon + 1);
  }

  const typesOf = (item: HtmlElement): string[] =>
    tokens(item.attribs.typeof).map((type) => expand(item, type));

  return {
    scope: 'typeof',
    property: 'property',
    typesOf,
    idOf: (item) => linkOf(item, item.attribs.about),
    propertiesOf(item) {
      const [type] = typesOf(item);
      const vocabulary = type?.slice(0, Math.max(type.lastIndexOf('/'), type.lastIndexOf('#')) + 1);
      return ownElements(item, 'typeof', spend)
        .flatMap(statementsOf)
        .map((property) => {
          const name = expand(property.element, property.name);
          const base = vocabulary ?? prefixesAt(item).get('') ?? '';
          return { ...property, name: name.startsWith(base) ? name.slice(base.length) : name };
        });
    },
  };
}

function declarationsOf(element: HtmlElement): [string, string][] {
  const { attribs } = element;
  const pairs = Array.from(
    attribs.prefix?.matchAll(/(?<!\S)(\S+):\s+(\S+)/g) ?? [],
    ([, name = '', url = '']) => [name, url],
  );
  for (const name in attribs) if (name.startsWith('xmlns:')) pairs.push([name.slice(6), attribs[name] ?? '']);
  // Sites leave the last slash off schema.org.
  if (attribs.vocab !== undefined) pairs.push(['', attribs.vocab.trim().replace(/(?<=\.org)$/, '/')]);
  return pairs.map(([name = '', url = '']) => [name.toLowerCase(), detach(url)]);
}

function linkOf(element: HtmlElement, first?: string): string | undefined {
  const { resource, href, src } = element.attribs;
  const link = first ?? resource ?? href ?? src;
  return link === undefined ? undefined : absolute(element, link);
}

function statementsOf(element: HtmlElement): Property[] {
  const { property, rel, typeof: type } = element.attribs;
  if (property === undefined && rel === undefined) return [];
  // Older vocabularies give a link by `rel`, which leaves the text to `property`.
  const relations = tokens(rel).filter((name) => name.includes(':'));
  const link = type === undefined ? linkOf(element) : undefined;
  const literal = (element.attr('content') ?? element.attr('datetime'))?.trim();
  return [
    ...(link !== undefined || type !== undefined ? relations : []).map((name) => ({
      name,
      element,
      value: link,
    })),
    ...tokens(property).map((name) => ({
      name,
      element,
      value: literal ?? (relations[0] ? undefined : link),
    })),
  ];
}
