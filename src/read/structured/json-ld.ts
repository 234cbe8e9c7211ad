import { inPage, quote, ScrapeError, type OnError } from '../../errors/scrape-error.js';
import { checkJsonSize } from '../../markup/limits.js';
import type { HtmlNode } from '../../markup/nodes.js';
import { rawText, normalizeSpace } from '../../markup/text.js';
import type { Rules } from '../../options/check.js';
import { is } from '../../options/rules.js';
import { isRecord } from '../../util/is-record.js';
import { parseWithRepair } from '../../util/json/repair.js';
import { checkNode, selectFrom } from '../check-node.js';
import { jsonRules, type JsonOptions } from '../json-options.js';
import { optionsOf } from '../reader-options.js';

/** How to read JSON-LD. */
export interface JsonLdOptions extends JsonOptions {
  /** Called for each block that cannot be repaired. Default: the block is skipped silently. */
  onError?: OnError;
}

const rules: Rules<JsonLdOptions> = { ...jsonRules, onError: is.function };

/**
 * The JSON-LD objects of a page, as written, with top-level arrays flattened. A block that is not valid JSON is
 * repaired, and one that cannot be repaired is skipped.
 *
 * @example
 * readJsonLd(document).find((item) => item['@type'] === 'Recipe');
 */
export function readJsonLd(node: HtmlNode, options?: JsonLdOptions | number): Record<string, unknown>[] {
  const { onError, bigIntegers } = optionsOf('readJsonLd', options, rules);
  checkNode('readJsonLd', node);
  return selectFrom(node, 'script[type*="ld+json" i]').flatMap((script, index) => {
    const text = rawText(script);
    checkJsonSize(text, node.document.url);
    const { values, complete } = parseWithRepair(text, bigIntegers);
    if (!complete && onError) {
      const { url } = node.document;
      const message = `JSON-LD block ${index + 1}${inPage(url)} is malformed and cannot be repaired; it starts with ${quote(normalizeSpace(text))}`;
      onError(new ScrapeError('invalid-document', message, { url }));
    }
    return values.flat(3).filter(isRecord);
  });
}
