import { isText, Text, type AnyNode, type ChildNode } from 'domhandler';
import { appendChild } from 'domutils';
import { html } from 'parse5';
import { emptyAttributes } from '../../markup/attributes.js';
import { HtmlElement, isElement, type HtmlDocument } from '../../markup/nodes.js';
import { walkRendered } from '../../markup/walk-rendered.js';

/** A `<span>` that holds copies of some nodes, so that a field can read them as one. The page is not changed. */
export function fragmentOf(nodes: readonly AnyNode[], document: HtmlDocument): HtmlElement {
  const fragment = new HtmlElement('span', emptyAttributes(), document, html.NS.HTML);
  const open = [fragment];

  function enter(node: AnyNode): boolean {
    let copy: ChildNode | undefined;
    if (isText(node)) copy = new Text(node.data);
    else if (isElement(node)) copy = new HtmlElement(node.name, node.attribs, document, node.namespace);
    if (copy) appendChild(open.at(-1) ?? fragment, copy);
    if (isElement(copy)) open.push(copy);
    return isElement(copy);
  }

  for (const node of nodes) {
    if (!enter(node) || !isElement(node)) continue;
    walkRendered(node, { enter, leave: () => void open.pop() });
    open.pop();
  }
  return fragment;
}
