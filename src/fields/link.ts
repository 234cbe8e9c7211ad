import { quote, ScrapeError } from '../errors/scrape-error.js';
import { hrefOf, isElement } from '../markup/nodes.js';
import { checkOptions } from '../options/check.js';
import { is } from '../options/rules.js';
import { defineField, Miss, type Field, type Selectors } from './field.js';

const NO_LINK = new Miss('has no link', true);

/**
 * An absolute URL, resolved against the page and its `<base>`. It comes from `attribute`, by default `href` or `src`. A
 * malformed or `javascript:` link fails as `invalid-url`, but `list` skips it and `optional` returns `undefined`.
 *
 * @example
 * extract({ url: link('a'), image: link('img', { attribute: 'data-src' }) });
 */
export function link(css?: Selectors, options: { attribute?: string } = {}): Field<string> {
  checkOptions('link', options, { attribute: is.text });
  const { attribute } = options;
  return defineField('link', css, (node) => {
    const href = isElement(node) ? (attribute ? node.attr(attribute) : hrefOf(node)) : undefined;
    if (href === undefined) return NO_LINK;
    return node.document.resolve(href) ?? unusable(href, node.document.baseUrl);
  });
}

function unusable(href: string, baseUrl: string | undefined): Miss {
  // Without a base every relative link would be skipped, and a list would come back silently short.
  if (baseUrl === undefined && !/^\s*[a-z][a-z\d+.-]*:/i.test(href)) {
    throw new ScrapeError(
      'invalid-option',
      `the link ${quote(href)} is relative; give readHtml the option "url"`,
    );
  }
  return new Miss(`has the unusable link ${quote(href)}`, true, 'invalid-url');
}
