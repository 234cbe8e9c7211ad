import { checkCookie, type NewCookie } from './cookie.js';

const HTTP_ONLY = '#HttpOnly_';

// Tabs, unless an editor has turned them into spaces. Some tools leave out the tab before an empty value.
const LINES = [
  /^(\S+) *\t(TRUE|FALSE)\t([^\t]*)\t(TRUE|FALSE)\t(-?\d+(?:\.\d+)?|)\t([^\t]*)(?:\t([^\t]*))?$/i,
  /^(\S+) +(TRUE|FALSE) +([^ ]+) +(TRUE|FALSE) +(-?\d+(?:\.\d+)?) +([^ ]+)(?: +([^ ].*))?$/i,
];

/**
 * The cookies of a Netscape `cookies.txt`, given with one character for each byte, as in a header. What it throws
 * names a line, and never quotes one.
 */
export function readCookiesTxt(text: string): NewCookie[] {
  return text.split(/\r\n?|\n/).flatMap((whole, index) => {
    const trimmed = whole.replace(/^[ \t]+|(?<![ \t])[ \t]+$/g, '');
    const httpOnly = trimmed.startsWith(HTTP_ONLY);
    const line = httpOnly ? trimmed.slice(HTTP_ONLY.length) : trimmed;
    if (!line || line.startsWith('#')) return [];

    const [, domain, subdomains = '', path = '', secure = '', expiry, name = '', value = ''] =
      LINES.map((pattern) => pattern.exec(line)).find(Boolean) ?? [];
    if (domain === undefined) {
      throw new Error(
        `line ${index + 1} is not a cookies.txt line of seven tab-separated columns: domain, TRUE or FALSE, path, TRUE or FALSE, expiry, name, value`,
      );
    }
    const expiresAt = Math.min(Number(expiry) * 1000, 8.64e15);
    const cookie = {
      name,
      value,
      // wget writes the port, which cookies know nothing of.
      domain: domain.replace(/^([^:]*):\d+$/, '$1'),
      hostOnly: !isTrue(subdomains),
      path: path || '/',
      ...(expiresAt > 0 && { expires: new Date(expiresAt) }),
      secure: isTrue(secure),
      httpOnly,
    };
    checkCookie(`line ${index + 1}`, cookie);
    return [cookie];
  });
}

const isTrue = (flag: string): boolean => flag.toUpperCase() === 'TRUE';
