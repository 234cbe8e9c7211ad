import type { Element } from 'domhandler';
import { html, type Token } from 'parse5';

// Objects that inherit from an empty one stay compact in V8, unlike those with no prototype at all.
const NOTHING = Object.freeze(Object.create(null) as object);

/** An empty attribute map, in which names such as `constructor` and `__proto__` are ordinary keys. */
export const emptyAttributes = (): Record<string, string> => Object.create(NOTHING) as Record<string, string>;

/** The attribute map for parse5's list. Names keep their prefix, as in a browser's `getAttribute('xlink:href')`. */
export function toAttribs(attributes: Token.Attribute[]): Record<string, string> {
  const attribs = emptyAttributes();
  for (const { prefix, name, value } of attributes) attribs[prefix ? `${prefix}:${name}` : name] = value;
  return attribs;
}

/** Whether an element is SVG, MathML or XML. */
export const isForeign = (element: Element): boolean => element.namespace !== html.NS.HTML;

/** An attribute, whatever the case of its name in HTML. SVG names such as `viewBox` keep their capitals in the tree. */
export function attributeOf(element: Element, name: string): string | undefined {
  const { attribs, namespace } = element;
  if (attribs[name] !== undefined || !namespace) return attribs[name];
  const lower = name.toLowerCase();
  return attribs[
    isForeign(element) ? (Object.keys(attribs).find((key) => key.toLowerCase() === lower) ?? lower) : lower
  ];
}
