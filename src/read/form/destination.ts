import type { HtmlElement } from '../../markup/nodes.js';

const ENCTYPES = ['application/x-www-form-urlencoded', 'multipart/form-data', 'text/plain'] as const;

/** Where and how a form is sent. */
export interface Destination {
  /** An absolute URL. It is absent for a script, a dialog, or a relative one in a document without a URL. */
  action?: string;
  method: 'GET' | 'POST';
  enctype: (typeof ENCTYPES)[number];
}

/** A button's `formaction`, `formmethod` and `formenctype` override its form's. */
export function destinationOf(form: HtmlElement, button?: HtmlElement): Destination {
  const { document } = form;
  const setting = (name: string) => button?.attr(`form${name}`) ?? form.attr(name) ?? '';
  const method = setting('method').toLowerCase();
  // An empty action is the page itself, whatever <base> says.
  const url = setting('action').trim() ? document.resolve(setting('action')) : document.url;
  return {
    ...(url && method !== 'dialog' && { action: url }),
    method: method === 'post' ? 'POST' : 'GET',
    enctype: ENCTYPES.find((each) => each === setting('enctype').toLowerCase()) ?? ENCTYPES[0],
  };
}
