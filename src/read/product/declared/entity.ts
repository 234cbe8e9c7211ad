import { decodeHTMLStrict } from 'entities/decode';
import type { HtmlElement, HtmlNode } from '../../../markup/nodes.js';
import { tidy } from '../../../markup/text.js';
import { selectFrom } from '../../check-node.js';
import { STEP, textOf, type Property, type Spend, type Syntax } from '../../structured/items.js';
import { isJsonObject, readJsonLd } from '../../structured/json-ld.js';
import { microdata } from '../../structured/microdata.js';
import { rdfa } from '../../structured/rdfa.js';

/** Where structured data was written. */
export type Notation = 'json-ld' | 'microdata' | 'rdfa';

/**
 * An item of any notation that still knows its place in the page, and reads its values only when asked.
 * Its types and property names are in lower case and without their vocabulary.
 */
export interface Entity {
  readonly notation: Notation;
  readonly types: string[];
  /** Its element, unless it is JSON-LD. */
  readonly element?: HtmlElement;
  /** The property that it is a value of, and whose it is. */
  readonly via?: { readonly name: string; readonly owner: Entity };
  /** A property's values, with references followed. */
  values(name: string): Value[];
}

/** A value, and the element that carries it. */
export interface Value {
  readonly data: string | number | boolean | Entity;
  readonly element?: HtmlElement;
}

const localName = (name: string): string =>
  name.slice(Math.max(...['/', '#', ':'].map((sign) => name.lastIndexOf(sign))) + 1).toLowerCase();

/** Every item at or below a node, however deep it is nested. */
export const entitiesIn = (node: HtmlNode, spend: Spend): Entity[] => [
  ...jsonEntities(node, spend),
  ...markupEntities(node, 'microdata', microdata(node, spend), spend),
  ...markupEntities(node, 'rdfa', rdfa(spend), spend),
];

/** The items among a property's values. */
export const entitiesOf = (entity: Entity, name: string): Entity[] =>
  entity.values(name).flatMap(({ data }) => (typeof data === 'object' ? data : []));

/** The first text of any of these properties. An item stands for its name. */
export function textFrom(entity: Entity | undefined, ...names: string[]): string | undefined {
  for (const name of names) {
    for (const { data } of entity?.values(name) ?? []) {
      const plain = typeof data === 'object' ? data.values('name')[0]?.data : data;
      const text = typeof plain === 'object' ? '' : tidy(decodeHTMLStrict(String(plain ?? '')));
      if (text && text !== 'null' && text !== 'undefined') return text;
    }
  }
  return undefined;
}

function jsonEntities(node: HtmlNode, spend: Spend): Entity[] {
  const entities = new Map<object, Entity>();
  const byId = new Map<unknown, Record<string, unknown>>();
  const pending: [unknown, Entity['via']][] = readJsonLd(node).map((object) => [object, undefined]);

  function toValues(json: unknown): Value[] {
    const plain = isJsonObject(json) ? (json['@value'] ?? json) : json;
    spend(STEP + (typeof plain === 'string' ? plain.length : 0));
    if (typeof plain !== 'object') return [{ data: plain as string | number | boolean }];
    const isReference = isJsonObject(plain) && Object.keys(plain).every((key) => key.startsWith('@'));
    const data = entities.get((isReference ? byId.get(plain['@id']) : undefined) ?? plain ?? {});
    return data ? [{ data }] : [];
  }

  for (const [json, via] of pending) {
    if (Array.isArray(json)) for (const each of json) pending.push([each, via]);
    if (!isJsonObject(json)) continue;
    const members = new Map(Object.entries(json).map(([key, value]) => [localName(key), value]));
    const types = [json['@type'] ?? json.type].flat().filter((type) => typeof type === 'string');
    const values = (name: string): Value[] => [members.get(name) ?? []].flat(2).flatMap(toValues);
    const owner: Entity = { notation: 'json-ld', types: types.map(localName), via, values };
    const isFull = [...members.keys()].some((key) => !key.startsWith('@'));
    if (isFull) entities.set(json, owner);
    if (isFull && json['@id'] !== undefined && !byId.has(json['@id'])) byId.set(json['@id'], json);
    for (const [name, value] of members)
      if (typeof value === 'object') pending.push([value, name === '@graph' ? via : { name, owner }]);
  }
  return [...entities.values()];
}

function markupEntities(node: HtmlNode, notation: Notation, syntax: Syntax, spend: Spend): Entity[] {
  const entities = new Map<HtmlElement, Entity>();
  const vias = new Map<HtmlElement, Entity['via']>();
  for (const item of selectFrom(node, `[${syntax.scope}]`)) {
    const properties = new Map<string, Property[]>();
    const values = (name: string): Value[] =>
      (properties.get(name) ?? []).map(({ element, value }) => {
        spend(STEP + (value?.length ?? 0));
        return { element, data: value ?? entities.get(element) ?? textOf(element, spend) };
      });
    const types = syntax.typesOf(item).map(localName);
    const owner: Entity = { notation, types, element: item, via: vias.get(item), values };
    entities.set(item, owner);
    for (const property of syntax.propertiesOf(item)) {
      const name = localName(property.name);
      const list = properties.get(name) ?? [];
      list.push(property);
      properties.set(name, list);
      vias.set(property.element, { name, owner });
    }
  }
  return [...entities.values()];
}
