/** A URL, or nothing if the text is not one. */
export function parseUrl(href: string, base?: string): URL | undefined {
  try {
    return new URL(href, base);
  } catch {
    return undefined;
  }
}

export const withoutFragment = (url: string): string => url.replace(/#.*/s, '');
