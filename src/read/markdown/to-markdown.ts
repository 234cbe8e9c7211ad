import { escapeText } from 'entities/escape';
import type { HtmlNode } from '../../markup/nodes.js';
import { readHtml } from '../../markup/read-html.js';
import { detach } from '../../util/detach.js';
import { isRecord } from '../../util/is-record.js';
import { checkNode } from '../check-node.js';
import { convert } from './convert.js';

/** What a reader such as `readArticle` gives. */
interface Content {
  readonly title?: string;
  readonly html: string;
}

/**
 * GitHub-flavoured Markdown for a node, a string of HTML, or an article, whose title becomes its first heading.
 * Links and images are absolute where the page's URL is known. The page's text is escaped, so it stays text.
 *
 * @example
 * toMarkdown('<h2>Care</h2><ul><li>Rinse <b>once</b></ul>'); // '## Care\n\n- Rinse **once**'
 * const article = readArticle(document);
 * if (article) await writeFile('story.md', toMarkdown(article));
 */
export function toMarkdown(input: HtmlNode | string | Content): string {
  if (typeof input === 'string') return toMarkdown(readHtml(input));
  if (isContent(input)) return toMarkdown(withTitle(input));
  checkNode('toMarkdown', input);
  return detach(convert(input));
}

const isContent = (input: unknown): input is Content => isRecord(input) && typeof input.html === 'string';

function withTitle({ title, html }: Content): HtmlNode {
  const body = readHtml(html);
  const heading = body
    .selectOne('h1, h2')
    ?.text()
    .replace(/ ?[¶#]$/, '');
  return !title || heading === title ? body : readHtml(`<h1>${escapeText(title)}</h1>${html}`);
}
