import { decodeHTMLStrict } from 'entities/decode';
import type { HtmlNode } from '../../markup/nodes.js';
import { normalizeSpace } from '../../markup/text.js';

const MAX_HEADINGS = 12;

/** The heading that the page's stated titles agree with, or else the first of those without the site's name. */
export function titleOf(
  node: HtmlNode,
  stated: (string | undefined)[],
  site: string | undefined,
): string | undefined {
  const titles = stated.flatMap(
    (title) => normalizeSpace(decodeHTMLStrict(title?.slice(0, 500) ?? '')) || [],
  );
  const textsOf = (css: string): string[] =>
    node
      .select(css)
      .slice(0, MAX_HEADINGS)
      .map((heading) => heading.text())
      .filter((text) => text && text !== site);
  const headings = [...textsOf('h1'), ...textsOf('h2')];
  const agreed = headings
    .filter((text) => titles.some((title) => title.includes(text) && text.length > title.length / 3))
    .sort((a, b) => b.length - a.length)[0];
  const [first] = titles.filter((title) => title !== site);
  return agreed ?? (first ? withoutSite(first, site) : headings[0]);
}

function withoutSite(title: string, site: string | undefined): string {
  const [, head = title, mark, tail = ''] = /^(.+) ([|–—·»-]|::) (.+)$/.exec(title) ?? [];
  if (head === site) return tail;
  return tail === site || (mark === '|' && tail.length < head.length) ? head : title;
}
