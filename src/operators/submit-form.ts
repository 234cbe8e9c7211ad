import { catchError, defer, type OperatorFunction } from 'rxjs';
import { mergeLimited } from '../concurrency/merge-limited.js';
import { toScrapeError } from '../errors/scrape-error.js';
import { originOf } from '../http/host.js';
import { lineageAfter, type Lineage } from '../http/lineage.js';
import type { Page } from '../http/page.js';
import { checkSession, type Session } from '../http/session.js';
import type { HtmlDocument, HtmlNode } from '../markup/nodes.js';
import { compileSelector } from '../markup/selector.js';
import { checkOption, checkOptions } from '../options/check.js';
import { is } from '../options/rules.js';
import { formValuesRule, type FormValues } from '../read/form/fill.js';
import { toSubmission, type Filling } from '../read/form/submission.js';
import { parseUrl } from '../util/url.js';
import { itemRules, skipOnError, type ItemOptions } from './on-error.js';
import { htmlOf, lineages } from './parsed.js';

/** Options of {@link submitForm}. */
export interface SubmitOptions extends Omit<Filling, 'fields'>, ItemOptions {
  /** The values to enter, or a function that returns them just before submitting. Other fields keep their values. */
  fields?: FormValues | ((node: HtmlNode) => FormValues);
  /** Forms in progress at once. Default: 1, as sites often keep one token or one search for each visitor. */
  concurrency?: number;
  /** Whether a POST can safely be retried, as for a search form. Default: `false`. */
  idempotent?: boolean;
}

/**
 * Fills in a form of each page, document or element, submits it, and emits the resulting page.
 *
 * ```text
 * pages    -a---b---|
 * answers  ---A---B-|
 * ```
 *
 * @example
 * session.request('https://shop.example/').pipe(submitForm(session, { fields: { q: 'kettle' } }), parseHtml());
 */
export function submitForm(
  session: Session,
  options: SubmitOptions = {},
): OperatorFunction<Page | HtmlNode, Page> {
  checkSession('submitForm', session);
  checkOptions('submitForm', options, {
    form: is.text,
    fields: is.either(formValuesRule, is.function),
    extra: formValuesRule,
    button: is.either(is.text, is.oneOf(false)),
    concurrency: is.positiveCount,
    idempotent: is.boolean,
    ...itemRules,
  });
  const { form, fields = {}, extra, button, concurrency = 1, idempotent, onError } = options;
  for (const css of [form, button]) if (css) compileSelector(css);

  function submit(item: Page | HtmlNode) {
    const node = isNode(item) ? item : htmlOf(item);
    const values = typeof fields === 'function' ? fields(node) : fields;
    checkOption('submitForm', 'fields', values, formValuesRule);
    const submission = toSubmission(node, { form, fields: values, extra, button });
    const { document } = node;
    return session.request(
      { ...submission, idempotent },
      { lineage: lineageOf(document), referrer: document.url },
    );
  }

  return mergeLimited((item) => defer(() => submit(item)).pipe(catchError(rethrow), skipOnError(onError)), {
    concurrency,
    scheduler: session.scheduler,
  });
}

const rethrow = (thrown: unknown): never => {
  throw toScrapeError(thrown);
};

const isNode = (item: unknown): item is HtmlNode =>
  typeof item === 'object' && item !== null && 'selectOne' in item;

/** A form's action is its page's choice, and not the caller's, even when the page was read from a file. */
function lineageOf(document: HtmlDocument): Lineage | undefined {
  const url = parseUrl(document.url ?? '');
  return (
    lineages.get(document) ?? (url && lineageAfter({ origin: originOf(url), via: 'caller' }, url, undefined))
  );
}
