import { isText } from 'domhandler';
import { isElement, type HtmlElement, type HtmlNode } from '../../markup/nodes.js';
import { isHidden } from '../../markup/text.js';
import { walk } from '../../markup/walk.js';
import { parseUrl } from '../../util/url.js';
import { selectFrom } from '../check-node.js';
import { hasArrow } from './patterns.js';
import { visibleTrail, type VisibleCrumb } from './visible.js';

// A trail is small and comes early, which also bounds the work.
const MAX_NODES = 200;
const MAX_TRIES = 300;

const HOME =
  /^(?:home(?: ?page)?|start(?:seite)?|accueil|in[ií]cio|hem|hjem|главная|首页|首頁|ホーム|トップ|top|홈)$/i;
const PAGING =
  /^(?:\d{1,3}|…|\.{3})$|^(?:next|prev(?:ious)?|older|newer|last|first)(?: (?:page|posts?|entries))?$|\bmore$/i;

const pathOf = ({ url }: VisibleCrumb): string | undefined =>
  url === undefined ? undefined : parseUrl(url, 'https://page.invalid')?.pathname;

const isHome = (crumb: VisibleCrumb | undefined): boolean =>
  !!crumb?.isLink &&
  (HOME.test(crumb.text) ||
    (!crumb.url?.includes('?') && /^\/(?:(?:index|default)\.\w+)?$/.test(pathOf(crumb) ?? '')));

/** Whether at least two links lead each further down the same path. */
function descends(crumbs: VisibleCrumb[]): boolean {
  const paths = crumbs.flatMap((crumb) => pathOf(crumb)?.replace(/(?:\/(?:index\.\w+)?|\.\w+)$/, '') || []);
  return paths.length > 1 && paths.slice(1).every((path, index) => path.startsWith(`${paths[index] ?? ''}/`));
}

/** Plain links with separators between them, in an element that nothing marks. */
export function separatedTrail(root: HtmlNode): VisibleCrumb[] | undefined {
  const tried = new Set<HtmlElement>();
  let found: VisibleCrumb[] | undefined;
  walk(root, {
    enter(node) {
      if (!isText(node))
        return isElement(node) && !isHidden(node) && !['footer', 'pre', 'code'].includes(node.name);
      if (!hasArrow(node.data) && !/^\s*(?:\/|::)(?:\s|$)/.test(node.data)) return false;
      // The separator may sit in a span, in a list item, in the trail.
      let around = node.parent;
      for (
        let level = 0;
        level < 3 && isElement(around) && around !== root.parent;
        level++, around = around.parent
      ) {
        if (tried.has(around)) continue;
        tried.add(around);
        const crumbs = isSmall(around) ? visibleTrail(around) : [];
        if (isSeparated(crumbs)) found = crumbs;
      }
      return false;
    },
    done: () => !!found || tried.size > MAX_TRIES,
  });
  return found;
}

function isSeparated(crumbs: VisibleCrumb[]): boolean {
  const [first, ...rest] = crumbs;
  const links = crumbs.filter(({ isLink }) => isLink);
  const hosts = new Set(
    links.flatMap(
      ({ url }) =>
        parseUrl(url ?? '')
          ?.hostname.split('.')
          .slice(-2)
          .join() ?? [],
    ),
  );
  // An arrow before the first link too makes them bullets.
  if (!first || first.separator || rest.length === 0 || hosts.size > 1) return false;
  if (crumbs.slice(0, -1).some(({ url }) => !url) || crumbs.some(({ text }) => PAGING.test(text)))
    return false;
  if (rest.every(({ separator }) => hasArrow(separator))) return isHome(first) || links.length > 1;
  // Menus are separated by slashes too, but they end in a link and lead sideways.
  const isSlashed = rest.every(({ separator }) => /^(?:\/|::)$/.test(separator.trim()));
  return isSlashed && (descends(crumbs) || (isHome(first) && !crumbs.at(-1)?.isLink));
}

/** A list that nothing marks, but that leads from the home page down to the page's own heading. */
export function listedTrail(root: HtmlNode): VisibleCrumb[] | undefined {
  const heading = root.document.selectOne('h1')?.text();
  for (const list of heading ? selectFrom(root, 'ol, ul').slice(0, MAX_TRIES) : []) {
    const crumbs = isSmall(list) ? visibleTrail(list) : [];
    const isOrdered = list.name === 'ol' || descends(crumbs);
    if (crumbs.length > 1 && isHome(crumbs[0]) && crumbs.at(-1)?.text === heading && isOrdered) return crumbs;
  }
  return undefined;
}

function isSmall(element: HtmlElement): boolean {
  let size = 0;
  walk(element, {
    enter: (node) => (size += isText(node) ? 1 + node.data.length / 100 : 1) <= MAX_NODES,
    done: () => size > MAX_NODES,
  });
  return size <= MAX_NODES;
}
