import { hasChildren, isDirective, isTag, type AnyNode } from 'domhandler';
import fc from 'fast-check';
import { defaultTreeAdapter, html, Parser, Tokenizer, type DefaultTreeAdapterTypes } from 'parse5';
import { attr, list, readHtml } from 'rxscrape';
import type { HtmlElement } from '../../src/markup/nodes.js';

const oneOf = (list: string, separator = ' ') => fc.constantFrom(...list.split(separator));
const joined = (...parts: fc.Arbitrary<string>[]) => fc.tuple(...parts).map((each) => each.join(''));
const some = (part: fc.Arbitrary<string>, maxLength: number) =>
  fc.array(part, { maxLength, size: 'max' }).map((each) => each.join(''));

const name = fc.oneof(
  oneOf('a b i p div li ul table tr td svg math pre font select option template DIV x-Ü'),
  oneOf(
    'script style title textarea noscript SCRIPT Title colgroup col frameset foreignObject annotation-xml',
  ),
  fc.constantFrom(...Object.values(html.TAG_NAMES)),
);
const space = fc.constantFrom(' ', ' ', '\n', '\t', '\f', '\r', '\r\n', '');
const text = fc.oneof(
  space,
  oneOf('x|a b|É|Ã©|İ|K|😀|\ud83d|\u013c|\u00a0|\v|\ufeff|1', '|'),
  oneOf(
    '& &amp; &amp &ampx &amp= &notit; &notin; &nope; &# &#x &#10; &#13; &#32 &#0; &#x80; &#xD800; &#x110000; &Tab; &NotEqualTilde;',
  ),
);
const debris = oneOf(
  `< > / = " ' - -- ! ] ; </ </> <! <? <!- <!-- --> --!> --! <!--> <!---> <![CDATA[ ]]> <script </script <script> </script> <!--<script>`,
);
const value = some(fc.oneof(text, debris, oneOf('hidden text/html')), 2);
const attribute = joined(
  fc.oneof(space, fc.constant(' '), fc.constant('/')),
  oneOf('a b A type encoding color viewbox xlink:href xmlns constructor __proto__ 1 É = "'),
  fc.oneof(
    fc.constant(''),
    joined(space, fc.constant('='), space, value),
    value.map((each) => `="${each}"`),
    value.map((each) => `='${each}'`),
  ),
);
const doctype = joined(
  oneOf('<!DOCTYPE|<!doctype html|<!doctype html PUBLIC "-//W3C//DTD HTML 3.2//EN"|<!doctype a system', '|'),
  value,
  fc.constant('>'),
);
const weighted = (...choices: [number, fc.Arbitrary<string>][]) =>
  fc.oneof(...choices.map(([weight, arbitrary]) => ({ weight, arbitrary })));

/** Markup made to visit every state of the tokenizer and every mode of the tree builder. */
const tokens = some(
  weighted(
    [200, name.map((each) => `<${each}>`)],
    [150, joined(fc.constant('<'), name, some(attribute, 3), oneOf('>|>|/>| / >|', '|'))],
    [150, name.map((each) => `</${each}>`)],
    [20, joined(fc.constant('</'), name, some(attribute, 1), fc.constant('>'))],
    [300, text],
    [150, debris],
    [15, doctype],
    [1, fc.constant('\0')],
  ),
  30,
);

const bodyName = weighted(
  [12, oneOf('a a b b i p p div li ul h1 h2 span button x-y x-z input br form')],
  [3, oneOf('table tr td td caption svg foreignObject desc math mi object dd pre font nobr select template')],
  [1, name],
);

/** A body whose elements mostly close in order, so that the scanner keeps entering and leaving its shortcut for those. */
const body = joined(
  oneOf('<body>|x|<table><tr><td>|<p><b><b><b>x|', '|'),
  fc
    .array(fc.tuple(fc.nat(19), bodyName, some(attribute, 1), text), { maxLength: 30, size: 'max' })
    .map((steps) => {
      const open: string[] = [];
      const write = ([roll, tag, attributes, words]: (typeof steps)[number]) => {
        if (roll < 9) return open.push(tag) && `<${tag}${roll < 2 ? ` ${attributes}` : ''}>`;
        if (roll < 14) return `</${open.pop() ?? tag}>`;
        if (roll < 16) return `</${open.splice(-2, 1)[0] ?? tag}>`;
        return roll < 17 ? `</${tag}>` : words;
      };
      return steps.map(write).join('');
    }),
);

export const soup = weighted([3, tokens], [2, body]);

/** Our tree as plain data. It throws if a node's links disagree with its parent's children. */
function outline(node: AnyNode, intoNoscript: boolean): unknown {
  if (isDirective(node)) return [node['x-name'], node['x-publicId'], node['x-systemId']];
  if (!hasChildren(node)) return [`#${node.type}`, node.data];
  const children = node.children.map((child, index, all) => {
    if (
      child.parent !== node ||
      child.prev !== (all[index - 1] ?? null) ||
      child.next !== (all[index + 1] ?? null)
    )
      throw new Error('a node is linked wrongly');
    return outline(child, intoNoscript);
  });
  if (!isTag(node)) return children;
  return [
    node.name,
    node.namespace,
    node.attribs,
    isNoscript(node.name, node.namespace) && !intoNoscript ? [] : children,
  ];
}

const isNoscript = (name: string, namespace?: string) => name === 'noscript' && namespace === html.NS.HTML;

/** The same data from a tree of parse5's own nodes. */
function stockOutline(node: DefaultTreeAdapterTypes.Node): unknown {
  if ('publicId' in node) return [node.name, node.publicId, node.systemId];
  if (!('childNodes' in node)) return [node.nodeName, 'value' in node ? node.value : node.data];
  const children = ('content' in node ? [node.content] : node.childNodes).map(stockOutline);
  if (!defaultTreeAdapter.isElementNode(node)) return children;
  const attribs = node.attrs.map(({ prefix, name, value }) => [prefix ? `${prefix}:${name}` : name, value]);
  return [
    node.tagName,
    node.namespaceURI,
    Object.fromEntries(attribs),
    isNoscript(node.tagName, node.namespaceURI) ? [] : children,
  ];
}

function stockTree(markup: string, fragment: boolean) {
  const parser = fragment ? Parser.getFragmentParser() : new Parser();
  parser.tokenizer.write(markup, true);
  return (fragment ? parser.getFragment() : parser.document) as DefaultTreeAdapterTypes.Node;
}

const SELECTORS = [
  'a',
  'a[href], b, td',
  '[a]',
  '[b*=x], [type=hidden i], [A$=k i]',
  'svg [viewBox], foreignObject, [xlink\\:href]',
  'div p, p + p, li:first-child',
  'noscript *, template, select option, table > [color]',
  '.title, meta[content], input, html[a], body[b]',
];

/** An element and its neighbours. */
const describe = (element: HtmlElement) => [
  element.outerHtml(),
  element.parent?.type,
  element.prev?.type,
  element.next?.type,
];

/** Runs `read`, and tells whether parse5's tokenizer was kept from building any of the tree. */
function watchingTokenizer<Result>(read: () => Result): [Result, boolean] {
  // eslint-disable-next-line @typescript-eslint/unbound-method -- it is put back as it was
  const { write } = Tokenizer.prototype;
  let unused = true;
  Tokenizer.prototype.write = function (this: Tokenizer, ...chunk) {
    if (Reflect.get(this, 'handler') instanceof Parser) unused = false;
    write.apply(this, chunk);
  };
  try {
    return [read(), unused];
  } finally {
    Tokenizer.prototype.write = write;
  }
}

/**
 * Throws unless the tree is that of `fastLane: false` and, the inside of `noscript` aside, that of stock parse5.
 * Its UTF-8 bytes, which are scanned without being decoded, must give the tree of their text.
 * Returns whether the markup took the fast lane.
 */
export function checkTrees(markup: string, fragment = false): boolean {
  const [fast, tookLane] = watchingTokenizer(() => readHtml(markup, { fragment }));
  const slow = readHtml(markup, { fragment, fastLane: false });
  const stock = stockTree(markup.replace(/^\ufeff/, ''), fragment);
  same('fastLane: false', [outline(fast, true), fast['x-mode']], [outline(slow, true), slow['x-mode']]);
  same('stock parse5', outline(fast, false), stockOutline(stock));

  const bytes = Buffer.from(markup);
  const ofBytes = readHtml(bytes, { fragment, contentType: 'text/html; charset=utf-8' });
  // A lone surrogate does not survive encoding.
  const ofText =
    bytes.toString() === markup ? slow : readHtml(bytes.toString(), { fragment, fastLane: false });
  // Searches come first here, so that the tree is made piece by piece around what they found.
  const selector = SELECTORS[markup.length % SELECTORS.length] ?? '';
  for (const css of ['a, b, svg', '[a]'])
    for (const key of ['A', 'b', 'viewBox'])
      same(
        `${key} of "${css}"`,
        list(css, attr(key))(ofBytes),
        ofText.select(css).flatMap((element) => element.attr(key) ?? []),
      );
  const found = ofBytes.select(selector);
  const expected = ofText.select(selector);
  same(`"${selector}"`, found.map(describe), expected.map(describe));
  same(
    'the decoded bytes',
    [outline(ofBytes, true), ofBytes['x-mode']],
    [outline(ofText, true), ofText['x-mode']],
  );
  return tookLane;
}

function same(authority: string, ours: unknown, theirs: unknown): void {
  const actual = JSON.stringify(ours);
  const expected = JSON.stringify(theirs);
  if (actual === expected) return;
  let at = 0;
  while (actual[at] === expected[at]) at++;
  const near = (tree: string) => tree.slice(Math.max(0, at - 80), at + 80);
  throw new Error(
    `the tree differs from that of ${authority}\nours:   ${near(actual)}\ntheirs: ${near(expected)}`,
  );
}

/** Checks seeded tag soup, as pages and as fragments, and returns how many cases took the fast lane. */
export function checkSoup(cases: number, seed: number): number {
  let tookLane = 0;
  const property = fc.property(soup, fc.nat(3), (markup, roll) => {
    if (checkTrees(markup, roll === 3)) tookLane++;
  });
  fc.assert(property, { numRuns: cases, seed, includeErrorInReport: true });
  return tookLane;
}
