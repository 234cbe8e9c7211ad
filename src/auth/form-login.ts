import { identity, mergeMap } from 'rxjs';
import { ScrapeError, toScrapeError } from '../errors/scrape-error.js';
import type { Auth } from '../http/credentials/auth.js';
import type { Page } from '../http/page.js';
import { compileSelector } from '../markup/selector.js';
import { checkOption, checkOptions } from '../options/check.js';
import { is } from '../options/rules.js';
import { formValuesRule, type FormValues } from '../read/form/fill.js';
import { toSubmission, type Filling, type Submission } from '../read/form/submission.js';
import { documentOf } from './login-page.js';
import { webUrlRule } from './origins.js';
import { pageLogin, pageLoginRules, type PageLoginOptions } from './page-login.js';

/** Options of {@link formLogin}. */
export interface FormLoginOptions extends PageLoginOptions, Omit<Filling, 'fields'> {
  /** The values to enter in the form, or a function that is called for each login. */
  fields: FormValues | (() => FormValues);
  /** A page on which to look for `loggedIn`. Default: the one that the form leads to. */
  checkUrl?: string | URL;
}

/**
 * Logs in through the form that has the given fields, before the first request to its origin. If the login expires, it
 * logs in again once, and resends the affected requests.
 *
 * @example
 * const auth = formLogin({ url: 'https://shop.example/login', fields: { email, password }, loggedIn: '.logout' });
 * createSession({ auth }).request('https://shop.example/orders');
 */
export function formLogin(options: FormLoginOptions): Auth {
  checkOptions('formLogin', options, {
    ...pageLoginRules,
    fields: is.required(is.either(formValuesRule, is.function)),
    form: is.text,
    extra: formValuesRule,
    button: is.either(is.text, is.oneOf(false)),
    checkUrl: webUrlRule,
  });
  const { fields, form, extra, button, checkUrl } = options;
  for (const css of [form, button]) if (css) compileSelector(css);

  function fill(page: Page, origins: readonly string[]): Submission {
    const values = typeof fields === 'function' ? fields() : fields;
    checkOption('formLogin', 'fields', values, formValuesRule);
    const loginError = (reason: string, cause?: unknown) =>
      new ScrapeError('login-failed', `cannot log in: ${reason}`, { url: page.url, response: page, cause });
    let submission: Submission;
    try {
      submission = toSubmission(documentOf(page), { form, fields: values, extra, button });
    } catch (error) {
      throw loginError(toScrapeError(error).message, error);
    }
    const { origin } = new URL(submission.url);
    if (submission.method === 'GET')
      throw loginError(
        `the form in ${page.url} would put the password in a URL. A script probably sends it; try jsonLogin`,
      );
    if (!origins.includes(origin))
      throw loginError(
        `the form in ${page.url} posts to ${origin}; if that is part of the site, add it to "origin"`,
      );
    return submission;
  }

  return pageLogin(options, (page, session, origins) =>
    session
      .request(fill(page, origins), { lineage: page.lineage, referrer: page.url })
      .pipe(checkUrl ? mergeMap(() => session.request(checkUrl)) : identity),
  );
}
