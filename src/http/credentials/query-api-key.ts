import { REDACTED } from '../../errors/redact.js';
import { escapeRegExp } from '../../util/literals.js';

/** A key this long is redacted wherever it appears. A shorter one could appear by chance. */
const MIN_UNAMBIGUOUS_LENGTH = 8;

/** Matches a text however often it has been percent-encoded. */
const anyEncodingOf = (text: string): string =>
  text.replace(/./gsu, (character) => {
    const bytes = [...Buffer.from(character)].map((byte) => `%(?:25)*${byte.toString(16).padStart(2, '0')}`);
    const plain = character === ' ' ? '[ +]' : escapeRegExp(character);
    return `(?:${bytes.join('')}|${plain})`;
  });

/** Puts an API key into URLs, and takes it out of whatever echoes them. */
export function queryApiKey({ name, value }: { name: string; value: string }) {
  const prefix = anyEncodingOf(`${name}=`);
  const secret = anyEncodingOf(value);
  const parameter = new RegExp(`([?&])${prefix}${secret}(?:(&)|(?=[#\\s>"']|[:;,] |$))`, 'gi');
  const nested = new RegExp(`((?:[?&;]|%(?:25)*(?:3f|26))${prefix})${secret}(?!\\w)`, 'gi');
  const bare = new RegExp(secret, 'gi');
  const pair = `${encodeURIComponent(name)}=${encodeURIComponent(value)}`;
  const removeFrom = (text: string): string =>
    text
      .replace(parameter, (_, before: string, more?: string) => (more ? before : ''))
      .replace(nested, `$1${REDACTED}`);

  return {
    /** The rest of the query stays byte for byte, and a parameter of this name that the caller wrote wins. */
    addTo(url: URL): URL {
      if (url.searchParams.has(name)) return url;
      const signed = new URL(url);
      signed.search = url.search ? `${url.search}&${pair}` : pair;
      return signed;
    },
    removeFrom,
    redactApiKeys: (text: string): string =>
      value.length < MIN_UNAMBIGUOUS_LENGTH ? removeFrom(text) : removeFrom(text).replace(bare, REDACTED),
  };
}
