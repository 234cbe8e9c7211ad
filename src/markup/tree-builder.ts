import type { Parser } from 'parse5';
import type { Htmlparser2TreeAdapterMap } from 'parse5-htmlparser2-tree-adapter';

/** parse5's parser, which takes tokens and builds the tree through an adapter. */
export type TreeBuilder = Parser<Htmlparser2TreeAdapterMap>;
