import { isText, type AnyNode } from 'domhandler';
import { walk } from '../walk.js';
import type { Test } from './relations.js';

/** The test for `:contains`. One walk finds the text of an element and of all that is in it. */
export function containing(words: string, ignoreCase: boolean): Test {
  const fold = (text: string): string => (ignoreCase ? text.toLowerCase() : text);
  const wanted = fold(words);
  const texts = new Map<AnyNode, string>();
  return (root) => {
    const known = texts.get(root);
    if (known !== undefined) return known.includes(wanted);
    let whole = '';
    const starts: number[] = [];
    const spans: [AnyNode, number | undefined, number][] = [];
    walk(root, {
      enter(node) {
        const text = isText(node) ? fold(node.data) : texts.get(node);
        if (text !== undefined) whole += text;
        else if ('children' in node) starts.push(whole.length);
        return text === undefined;
      },
      leave: (node) => void spans.push([node, starts.pop(), whole.length]),
    });
    for (const [node, start, end] of spans) texts.set(node, whole.slice(start, end));
    texts.set(root, whole);
    return whole.includes(wanted);
  };
}
