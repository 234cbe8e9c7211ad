import { withoutFragment } from '../../util/url.js';

/**
 * The path and query for the request line. Browsers escape `|` and `^` in a path, and servers such as Tomcat refuse
 * them raw. It is done only here, so that URLs, and the stored keys that are made from them, keep their spelling.
 */
export const requestTarget = ({ href, origin }: URL): string =>
  withoutFragment(href)
    .slice(origin.length)
    .replace(/^[^?]*/, (path) => path.replace(/[|^]/g, encodeURIComponent));
