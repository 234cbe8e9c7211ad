import { isElement, type HtmlDocument, type HtmlElement } from '../../markup/nodes.js';
import { walk } from '../../markup/walk.js';

// A feed may bind any prefix to a vocabulary, so names are compared under the usual one.
const USUAL_PREFIXES: [RegExp, string][] = [
  [/w3\.org\/2005\/atom|purl\.org\/atom\/ns/i, 'atom:'],
  [/purl\.org\/dc\/elements/i, 'dc:'],
  [/purl\.org\/dc\/terms/i, 'dcterms:'],
  [/purl\.org\/rss\/1\.0\/modules\/content/i, 'content:'],
  [/search\.yahoo\.com\/mrss/i, 'media:'],
  [/itunes\.com\/dtds\/podcast/i, 'itunes:'],
  [/22-rdf-syntax-ns/i, 'rdf:'],
  [/w3\.org\/1999\/xhtml/i, 'xhtml:'],
  [/purl\.org\/rss\/1\.0\/?$|netscape\.com\/(?:rdf|publish)|userland\.com\/rss/i, ''],
];

/** Tells an element's name in lower case, under the usual prefix of its vocabulary. */
export type NameOf = (element: HtmlElement) => string;

/** The names of one document. `unprefixed` is the prefix that a name without one stands for. */
export function namesIn(document: HtmlDocument): (element: HtmlElement, unprefixed?: string) => string {
  const prefixes = new Map<string, string>();
  walk(document, {
    enter(node) {
      if (!isElement(node)) return false;
      for (const [name, uri] of Object.entries(node.attribs)) {
        const usual = name.startsWith('xmlns:') ? usualPrefix(uri) : undefined;
        if (usual !== undefined) prefixes.set(`${name.slice(6)}:`, usual);
      }
      // RSS has no namespace of its own, so publishers make one up.
      if (/.:rss$/i.test(node.name)) prefixes.set(node.name.slice(0, -'rss'.length), '');
      return true;
    },
  });
  return ({ name, attribs }, unprefixed = '') => {
    const prefix = name.slice(0, name.indexOf(':') + 1);
    const usual = prefix ? (prefixes.get(prefix) ?? prefix) : (usualPrefix(attribs.xmlns) ?? unprefixed);
    return (usual + name.slice(prefix.length)).toLowerCase();
  };
}

const usualPrefix = (uri: string | undefined): string | undefined =>
  uri === undefined ? undefined : USUAL_PREFIXES.find(([pattern]) => pattern.test(uri))?.[1];

/** Looks up the children of an element by name, in the order of the names asked for. */
export type Children = (...names: string[]) => HtmlElement[];

/** The children of an element, with those of its `media:group`. */
export function childrenOf(parent: HtmlElement, nameOf: NameOf): Children {
  const named = parent.children
    .filter(isElement)
    .flatMap((child) => (nameOf(child) === 'media:group' ? child.children.filter(isElement) : [child]))
    .map((child) => ({ name: nameOf(child), child }));
  return (...names) =>
    names.flatMap((name) => named.filter((each) => each.name === name).map(({ child }) => child));
}
