import { isText, type AnyNode } from 'domhandler';
import { isElement, type HtmlNode } from '../markup/nodes.js';
import { BLOCKS, isHidden, normalizeSpace } from '../markup/text.js';
import { walkRendered } from '../markup/walk-rendered.js';

/** Whether the source of a regular expression has `\n` in it. */
export const mentionsLineBreak = (source: string): boolean => source.replaceAll('\\\\', '').includes('\\n');

/** A node's visible text, with a line break at each `<br>` and between blocks. No line is empty. */
export function linesOf(root: HtmlNode): string {
  if (root.document.xml || (isElement(root) && /^(?:script|style)$/.test(root.name))) return root.text();
  const lines: string[] = [];
  let line = '';
  function endLineAt(node: AnyNode): void {
    if (!isElement(node) || !BLOCKS.has(node.name)) return;
    lines.push(line);
    line = '';
  }
  walkRendered(root, {
    enter(node) {
      if (isText(node)) line += node.data;
      if (!isElement(node) || isHidden(node)) return false;
      endLineAt(node);
      return true;
    },
    leave: endLineAt,
  });
  return [...lines, line].map(normalizeSpace).filter(Boolean).join('\n');
}
