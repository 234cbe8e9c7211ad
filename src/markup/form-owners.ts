import type { HtmlElement } from './nodes.js';

/**
 * The form that was open when the parser met a control. The tree alone cannot tell: in `<table><form><tr>`,
 * the form ends up empty and its controls beside it.
 */
export const formOwners = new WeakMap<HtmlElement, HtmlElement>();

export const CONTROLS: readonly string[] = ['input', 'select', 'textarea', 'button'];
