import type { HtmlElement, HtmlNode } from '../../markup/nodes.js';
import { rawText } from '../../markup/text.js';
import { parseLoosely, type Parsed } from '../../util/json/loose.js';
import { parseWithRepair } from '../../util/json/repair.js';
import { checkNode, selectFrom } from '../check-node.js';

const NAME = String.raw`(?<![\w$.])([a-z_$][\w$.]{0,200}(?:\[["'][\w$.-]{1,100}["']\])?)`;
const WRAPPERS = String.raw`(JSON\.parse\(\s*(decodeURIComponent\(\s*)?(?=["'])|(?=[{[]))`;
const COMMENT = String.raw`^[ \t]*(?:\/\/.*|\/\*[^]*?(?:\*\/|(?![^])))`;
const STATEMENT = new RegExp(String.raw`${COMMENT}|${NAME}(?:\s*=|(\.push\())\s*${WRAPPERS}`, 'gim');
// Any other character makes the literal part of a sum or a call, whose value only running it would tell.
const STATEMENT_END = /[ \t]*(?:[;,)}\r\n]|\/[/*]|$)/y;

/**
 * The data that a page keeps in its scripts, by name: JSON scripts such as `__NEXT_DATA__`, and literals that
 * are assigned to a variable or pushed onto an array. It is parsed, and never run.
 *
 * @example
 * readEmbeddedJson(readHtml('<script>window.__STATE__ = { cart: [7] };</script>')); // { __STATE__: { cart: [7] } }
 */
export function readEmbeddedJson(node: HtmlNode): Record<string, unknown> {
  checkNode('readEmbeddedJson', node);
  const found = new Map<string, unknown>();
  const counts = new Map<string, number>();
  const add = (name: string, value: unknown, pushed = false): void => {
    const list = found.get(name);
    if (pushed && Array.isArray(list)) return void list.push(value);
    const count = (counts.get(name) ?? 0) + 1;
    counts.set(name, count);
    found.set(count === 1 ? name : `${name}#${count}`, pushed ? [value] : value);
  };

  for (const script of selectFrom(node, 'script')) {
    const type = script.attribs.type?.toLowerCase() ?? '';
    if (/^(?:|module)$|(?:java|ecma)script/.test(type)) {
      for (const { name, value, pushed } of literalsIn(rawText(script))) add(name, value, pushed);
    } else if (/json|x-magento-init/.test(type) && !type.includes('ld+json')) {
      for (const value of parseWithRepair(rawText(script)).values) add(nameOf(script), value);
    }
  }
  return Object.fromEntries(found);
}

function nameOf({ attribs }: HtmlElement): string {
  return attribs.id || (Object.keys(attribs).find((name) => name.startsWith('data-')) ?? 'json');
}

function* literalsIn(code: string): Generator<{ name: string; value: unknown; pushed: boolean }> {
  const statements = new RegExp(STATEMENT);
  for (let match; (match = statements.exec(code));) {
    const [, target, push, quoted, encoded] = match;
    if (target === undefined) continue;
    const parsed = parseLoosely(code, statements.lastIndex, false);
    // Going on from where it stopped reads each character once.
    statements.lastIndex = STATEMENT_END.lastIndex = parsed.end;
    if (!STATEMENT_END.test(code)) continue;
    const value = valueOf(parsed, !!quoted, !!encoded);
    if (typeof value !== 'object' || value === null || Object.keys(value).length === 0) continue;
    const name = target.replace(/\[["'](.*)["']\]/, '.$1').replace(/^(?:window|self|globalThis)\./, '');
    yield { name, value, pushed: !!push };
  }
}

function valueOf(parsed: Parsed, quoted: boolean, encoded: boolean): unknown {
  if (!parsed.ok) return undefined;
  if (!quoted) return parsed.value;
  try {
    return JSON.parse(encoded ? decodeURIComponent(String(parsed.value)) : String(parsed.value));
  } catch {
    return undefined;
  }
}
