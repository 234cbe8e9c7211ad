/** Writes control characters, line separators and marks of direction as `\uXXXX`, so that printed code is what it seems. */
export const escapeInvisible = (code: string): string =>
  code.replace(
    /[\p{Cc}\p{Cs}\u2028-\u202e\u2066-\u2069]/gu,
    (found) => `\\u${found.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );

/** A text as a string literal in JavaScript. */
export const stringLiteral = (text: string): string => `'${escapeInvisible(text.replace(/['\\]/g, '\\$&'))}'`;

/** A pattern that matches a text as it is. */
export const escapeRegExp = (text: string): string => text.replace(/[$()*+.?[\\\]^{|}]/g, '\\$&');
