import { createHash } from 'node:crypto';

/** A short hash, since a URL may hold a password. */
export const digest = (value: unknown): string =>
  createHash('sha256').update(JSON.stringify(value)).digest('base64url').slice(0, 16);

/** Where a request ended, less what a shop changes without changing the page: scheme, www, and its own parameters. */
export function pageKey(asked: string | URL, reached: string): string {
  const { hostname, pathname, searchParams } = new URL(reached);
  const given = new URL(asked).searchParams;
  const query = [...searchParams].filter(
    ([name]) => given.has(name) || /^(?:id|p|pid|sku|item|product|variant)(?:_?id)?$/i.test(name),
  );
  return digest([hostname.replace(/^www\./, ''), pathname.replace(/;.*|\/$/g, ''), query.sort()]);
}
