import type { HtmlElement } from './nodes.js';

// Kept on the control itself. A WeakMap would carry each dead tree through garbage collections, which
// more than doubles the time of a parse.
const OWNER = Symbol('form owner');
type Owned = HtmlElement & { [OWNER]?: HtmlElement };

/**
 * The form that was open when the parser met a control. The tree alone cannot tell: in `<table><form><tr>`,
 * the form ends up empty and its controls beside it.
 */
export const formOwners = {
  get: (control: Owned): HtmlElement | undefined => control[OWNER],
  set(control: Owned, form: HtmlElement): void {
    control[OWNER] = form;
  },
};

export const CONTROLS: readonly string[] = ['input', 'select', 'textarea', 'button'];

export const isControl = (name: string): boolean => CONTROLS.includes(name);
