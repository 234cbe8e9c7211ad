// Two ways in which a small site has endless URLs. Both rules are narrow, as a page that is skipped is lost.

const SESSION_NAME = 'jsessionid|phpsessid|aspsessionid[a-z]{0,8}|cfid|cftoken|oscsid|zenid';
const MAY_HAVE_SESSION = new RegExp(`${SESSION_NAME}|/\\(`, 'i');
const IN_PATH = new RegExp(`;(?:${SESSION_NAME})=[^/;]*|/\\((?:[A-Z]\\([\\w-]{1,200}\\)){1,4}\\)(?=/)`, 'gi');
const IN_QUERY = new RegExp(`^(?:${SESSION_NAME})=`, 'i');

/** A URL without the session id that Java, PHP, ASP, ColdFusion and some shops put into every link. */
export function withoutSessionId(href: string): string {
  if (!MAY_HAVE_SESSION.test(href)) return href;
  const [path = '', query = ''] = href.split(/\?(.*)/s);
  const rest = query
    .split('&')
    .filter((parameter) => !IN_QUERY.test(parameter))
    .join('&');
  return path.replace(IN_PATH, '') + (rest && `?${rest}`);
}

const segmentsOf = (path: string): string[] => path.split('/').filter(Boolean);

/** Short segments repeat in hashed folders and dates, as in `/00/00/00/`. */
const isShort = (segment: string): boolean => segment.length <= 2;

function countsOf(texts: readonly string[]): Map<string, number> {
  const counts = new Map<string, number>();
  for (const text of texts) counts.set(text, (counts.get(text) ?? 0) + 1);
  return counts;
}

/**
 * Whether a link makes a path that already repeats itself repeat once more. That happens when a site answers any path,
 * and has links that lack their scheme or leading slash: `/www.partner.example/terms/www.partner.example/terms/…`.
 */
export function repeatsItself({ pathname }: URL, { pathname: parentPath }: URL): boolean {
  const folder = parentPath.slice(0, parentPath.lastIndexOf('/') + 1);
  const [added] = pathname.startsWith(folder)
    ? segmentsOf(pathname.slice(folder.length, pathname.lastIndexOf('/')))
    : [];
  const before = countsOf(segmentsOf(folder));
  if (!added || !before.has(added)) return false;
  const repeated = [...before].filter(([segment, count]) => count > 1 && !isShort(segment));
  const segments = segmentsOf(pathname);
  const pairs = countsOf(segments.slice(1).map((segment, index) => `${segments[index] ?? ''}/${segment}`));
  return repeated.length > 1 || [...pairs.values()].some((count) => count > (isShort(added) ? 7 : 2));
}
