// Whatever a page says must come out of a Markdown renderer as the same text.

const INLINE_SYNTAX = /[\\`*[\]~]|<(?! )|&(?=#?\w+;)|(?<![\p{L}\p{N}])_|_(?![\p{L}\p{N}])/gu;

/** The character that makes GitHub turn a bare address into a link. */
const AUTOLINK = /:(?=\/\/)|(?<=www)\.|(?<=[\w.+-])@(?=[\w-])/gi;

export function escapeText(text: string, isInLink: boolean): string {
  const escaped = text.replace(INLINE_SYNTAX, '\\$&');
  return isInLink ? escaped : escaped.replace(AUTOLINK, '\\$&');
}

/** Keeps a line of a paragraph from starting a heading, quote, list, rule or table. */
export const escapeLineStart = (line: string): string =>
  line
    .replace(/^(?:#(?=#* |#*$)|[>=|]|\+(?![^ ])|-(?![\p{L}\p{N}])|:(?=-))/u, '\\$&')
    .replace(/^(\d+)([.)])(?![^ ])/, '$1\\$2');

/** The `(…)` of a link or an image. */
export const destination = (url: string): string =>
  `(${url.replace(/[\s\p{Cc}<>`\\]/gu, encodeURIComponent).replace(/[()]|&(?=#?\w+;)/g, '\\$&')})`;

/** More backticks than the code has in a row, so that it cannot close its own span or fence. */
export function backticksFor(code: string, least: number): string {
  const runs = code.match(/`+/g) ?? [];
  return '`'.repeat(runs.reduce((most, { length }) => Math.max(most, length + 1), least));
}

export function codeSpan(code: string): string {
  const backticks = backticksFor(code, 1);
  const padding = code.includes('`') ? ' ' : '';
  return backticks + padding + code + padding + backticks;
}
