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

/** How often two neighbouring segments may stand in one path. Short ones repeat in hashed folders, as in `/00/00/00/`. */
const MAX_REPEATS = { usual: 2, short: 7 };

/**
 * Whether a path keeps repeating itself. That happens when a site answers any path, and has a link that lacks its
 * scheme or leading slash: `/www.partner.example/terms/www.partner.example/terms/…`.
 */
export function repeatsItself({ pathname }: URL): boolean {
  const segments = pathname.split('/').filter(Boolean);
  const counts = new Map<string, number>();
  return segments.slice(1).some((segment, index) => {
    const pair = `${segments[index] ?? ''}/${segment}`;
    const count = (counts.get(pair) ?? 0) + 1;
    counts.set(pair, count);
    return count > MAX_REPEATS[pair.length <= 5 ? 'short' : 'usual'];
  });
}
