import { compile, type Options } from 'css-select';
import type { Selector as Token } from 'css-what';
import { isTag, type AnyNode, type Element } from 'domhandler';
import * as domutils from 'domutils';
import { attributeOf, isForeign } from '../attributes.js';
import { rawText } from '../text.js';
import type { Test } from './relations.js';

type Adapter = NonNullable<Options<AnyNode, Element>['adapter']>;

// The stock getText recurses, and so overflows on a deep tree.
const xmlAdapter: Adapter = { ...domutils, isTag, getText: rawText };
const htmlAdapter: Adapter = {
  ...xmlAdapter,
  getName: (element) => (isForeign(element) ? element.name.toLowerCase() : element.name),
  getAttributeValue: (element, name) =>
    isForeign(element) ? attributeOf(element, name) : element.attribs[name],
  hasAttrib: (element, name) => htmlAdapter.getAttributeValue(element, name) !== undefined,
};

/** css-select's test for names, attributes and the like. It writes to its options, so each call gets its own. */
export const compileSimple = (selector: string | Token[][], xml: boolean): Test =>
  compile<AnyNode, Element>(selector, { xmlMode: xml, adapter: xml ? xmlAdapter : htmlAdapter });
