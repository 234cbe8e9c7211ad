// What the address of a link says, compared with that of its page.

const PAGE_NAME =
  'page[-_]?(?:no|nr|num|number|index)?|paged|pagina|pagenum_\\w{1,20}|pagen_\\d|pag|pg|pn|seite|strona|sayfa|sida';
const OFFSET_NAME = 'start|offset|skip|from|limitstart|startindex|first';
const numberAfter = (names: string): RegExp =>
  new RegExp(`(?:(?<![a-z])|(?<=current|cur))(?:${names})(?:%5d|\\])?[-=/_:,]?(\\d{1,7})(?![\\da-z])`, 'i');
const PAGE_NUMBER = numberAfter(PAGE_NAME);
const OFFSET = numberAfter(OFFSET_NAME);
const CURSOR = /[?&][\w-]{0,20}(?:after|cursor|token|max|since|continue|next)[\w-]{0,20}=[^&]/i;
/** A bare `p` also numbers posts and products, so it counts only with a small number. */
const SHORT_POSITION = /[/?&_-]p[=/]?(\d{1,3})(?![\da-z])/i;

const tailOf = ({ pathname, search }: URL): string => (pathname + search).slice(0, 2000);

/** The page number or offset that an address states. */
export function positionOf(url: URL): number | undefined {
  const tail = tailOf(url);
  const digits = (PAGE_NUMBER.exec(tail) ?? OFFSET.exec(tail) ?? SHORT_POSITION.exec(tail))?.[1];
  return digits === undefined ? undefined : Number(digits);
}

/** Whether a link has a cursor, or a number that is one more than the page's own, whatever its name. */
export function continues(link: URL, page: URL): boolean {
  const numbersOf = (url: URL) =>
    tailOf(url)
      .match(/(?<!\d)\d{1,2}(?!\d)/g)
      ?.slice(0, 20)
      .map(Number) ?? [];
  const own = numbersOf(page);
  const numbers = numbersOf(link);
  if (CURSOR.test(tailOf(link))) return true;
  if (numbers.length > own.length) return numbers.includes(2);
  return numbers.some((number, index) => number - 1 === own[index]);
}

/** Whether a link is the address of its page with the following page number, and differs in nothing else. */
export function isFollowingPage(link: URL, page: URL): boolean {
  const numberOf = (url: URL) => Number(PAGE_NUMBER.exec(tailOf(url))?.[1] ?? 1);
  const restOf = (url: URL) =>
    tailOf(url).replace(PAGE_NUMBER, '').split(/[/?&]/).filter(Boolean).sort().join();
  return numberOf(link) === numberOf(page) + 1 && restOf(link) === restOf(page);
}

/** The parts of a path that a page number, its name or a file extension could account for. */
const PAGING_PART = new RegExp(`^(?:\\d{1,3}|[a-z]{1,2}|index|html?|php|aspx?|${PAGE_NAME}|${OFFSET_NAME})$`);

function partsOf({ pathname }: URL): Set<string> {
  const path = pathname.slice(0, 2000).replace(PAGE_NUMBER, '').replace(OFFSET, '').toLowerCase();
  return new Set(path.match(/(?:%[\da-f]{2}|[a-z])+|\d+/g)?.filter((part) => !PAGING_PART.test(part)));
}

/** Whether a link has the path of its page but for a page number, or one that is clearly another's. */
export function comparePaths(link: URL, page: URL): 'same-listing' | 'other-path' | undefined {
  const own = partsOf(page);
  const parts = partsOf(link);
  const added = [...parts].filter((part) => !own.has(part)).length;
  if (added === 0 && parts.size === own.size) return 'same-listing';
  return added > 1 || (added === 1 && parts.size <= own.size) ? 'other-path' : undefined;
}

/** Whether two hosts are the same but for a prefix such as `www.`. */
export function isSameSite(a: URL, b: URL): boolean {
  const [shorter = '', longer = ''] = [a, b]
    .map(({ hostname }) => `.${hostname.replace(/^(?:www\d?|m)\./, '')}`)
    .sort((x, y) => x.length - y.length);
  return a.protocol.slice(0, 4) === b.protocol.slice(0, 4) && longer.endsWith(shorter);
}
