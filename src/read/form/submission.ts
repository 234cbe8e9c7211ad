import { inPage, quote, ScrapeError } from '../../errors/scrape-error.js';
import type { HtmlDocument, HtmlNode } from '../../markup/nodes.js';
import { parseUrl } from '../../util/url.js';
import { fieldsByName, formsIn, isSubmit, type Control, type ParsedForm } from './controls.js';
import { destinationOf } from './destination.js';
import { encodeBody, encodingOf, urlencoded } from './encode.js';
import { entriesOf, listed, toValues, type Entry, type FormValues } from './fill.js';

/** Which form to send, and with what. */
export interface Filling {
  /** A selector for the form. Default: the first that has all of `fields`. */
  form?: string;
  /** The values to enter. Other fields keep their values. */
  fields?: FormValues;
  /** Fields that the form lacks, such as those that a script adds. They replace any field with the same name. */
  extra?: FormValues;
  /** A selector for the button to click, or `false` for none. Default: the first, as Enter would. */
  button?: string | false;
}

/** The request that a browser would send. */
export interface Submission {
  url: string;
  method: 'GET' | 'POST';
  headers: Record<string, string>;
  body?: Uint8Array;
}

/** Fills in a form at, in or around a node. */
export function toSubmission(node: HtmlNode, filling: Filling): Submission {
  const { fields = {}, extra = {} } = filling;
  const { document } = node;
  const form = findForm(node, filling);
  const button = findButton(form, filling.button);
  const { action = '', method, enctype } = destinationOf(form.element, button?.element);
  if (!/^https?:/.test(action)) {
    const advice = document.url
      ? 'a script probably submits it, so send the same request yourself'
      : 'give readHtml a url';
    const message = `the form${inPage(document.url)} has no http: or https: URL to submit to; ${advice}`;
    throw new ScrapeError('invalid-url', message, { url: document.url });
  }

  const encoding = encodingOf(form.element);
  const entries = [
    ...entriesOf(form, fields, button, encoding).filter(([name]) => !Object.hasOwn(extra, name)),
    ...Object.entries(extra).flatMap(([name, given]) => toValues(given).map((value): Entry => [name, value])),
  ];
  const headers = headersFor(document, new URL(action), method);
  if (method === 'GET')
    return {
      url: action.replace(/\?[^#]*|(?=#)|$/, () => `?${urlencoded(entries, encoding)}`),
      method,
      headers,
    };

  const upload = Object.entries({ ...fields, ...extra }).find(([, given]) =>
    toValues(given).some((value) => typeof value === 'object'),
  );
  if (upload && enctype !== 'multipart/form-data') {
    const message = `the form${inPage(document.url)} is not multipart, so it would send only the name of the file in ${quote(upload[0])}`;
    throw new ScrapeError('invalid-value', message, { url: document.url, field: upload[0] });
  }
  const { body, type } = encodeBody(entries, enctype, encoding);
  return { url: action, method, headers: { ...headers, 'content-type': type }, body };
}

function findForm(node: HtmlNode, { form: css, fields = {} }: Filling): ParsedForm {
  const { url } = node.document;
  const names = Object.keys(fields);
  const [best] = formsIn(node, css)
    .map((form) => {
      const own = fieldsByName(form);
      return { form, own, lacks: names.filter((name) => !own.has(name)) };
    })
    .sort((a, b) => a.lacks.length - b.lacks.length || spare(a.own, names) - spare(b.own, names));
  if (!best) {
    const message = `there is no form${css ? ` at ${quote(css)}` : ''}${inPage(url)}; check the page, as a script may build it`;
    throw new ScrapeError('missing-field', message, { url });
  }
  const [field] = best.lacks;
  if (field === undefined) return best.form;
  const message = `the form${inPage(url)} has no field ${listed(best.lacks)}; it has ${listed([...best.own.keys()])}. A field that a script adds goes in "extra", and a button in "button"`;
  throw new ScrapeError('missing-field', message, { url, field });
}

/** The passwords that would be left empty, which tell a sign-up form from the login form beside it. */
const spare = (own: Map<string, Control[]>, names: string[]): number =>
  names.length === 0
    ? 0
    : [...own].filter(([name, [control]]) => control?.type === 'password' && !names.includes(name)).length;

function findButton({ element, controls }: ParsedForm, css: Filling['button']): Control | undefined {
  const buttons = controls.filter(isSubmit);
  if (!css) return css === false ? undefined : buttons[0];
  const button = buttons.find((each) => each.element.matches(css));
  if (button) return button;
  const { url } = element.document;
  const known = buttons.map(({ name, value, element }) =>
    name ? `${name}=${value}` : element.text() || value,
  );
  const message = `the form${inPage(url)} has no submit button that matches the selector ${quote(css)}; it has ${listed(known)}`;
  throw new ScrapeError('missing-field', message, { url });
}

/** Servers check these against forgery. Another origin is told only the page's origin, and no token. */
function headersFor(document: HtmlDocument, action: URL, method: string): Record<string, string> {
  const page = parseUrl(document.url ?? '');
  if (!page || !/^https?:$/.test(page.protocol)) return {};
  const isHome = page.origin === action.origin;
  const isDowngrade = page.protocol === 'https:' && action.protocol === 'http:';
  const token = isHome && document.selectOne('meta[name=csrf-token i]')?.attr('content')?.trim();
  return {
    ...(method === 'POST' && { origin: isDowngrade ? 'null' : page.origin }),
    ...(method === 'POST' && token && /^[ -~]+$/.test(token) && { 'x-csrf-token': token }),
  };
}
