import { unescape } from 'node:querystring';

/** Gives the text to put in a field's place, or nothing to leave it. The text must need no escaping. */
export type FieldMapper = (name: string, value: string) => string | undefined;

/** A URL or an urlencoded form with some values replaced, and the rest byte for byte. */
export function mapParameters(text: string, map: FieldMapper): string {
  const plain = (part: string): string => unescape(part.replaceAll('+', ' '));
  return text.replace(/(?<=^|[?&;#])([\w.%[\]-]{1,64})=([^&;#]+)/g, (pair, name: string, value: string) => {
    const mapped = map(plain(name), plain(value));
    return mapped === undefined ? pair : `${name}=${mapped}`;
  });
}

/** A form, multipart or JSON body with some values replaced, and the rest byte for byte. */
export function mapFields(text: string, contentType: string, map: FieldMapper): string {
  if (contentType.includes('urlencoded')) return mapParameters(text, map);
  if (contentType.includes('multipart')) {
    return text.replace(
      /(; name="([^"]{1,64})"\r\n\r\n)([^\r]*)/g,
      (_, lead: string, name: string, value: string) => lead + (map(name, value) ?? value),
    );
  }
  return text.replace(
    /("([\w.-]{1,64})"\s*:\s*)(?:"([^"\\]*(?:\\.[^"\\]*)*)"|(\d+)(?![.\d]))/g,
    (whole, lead: string, name: string, string?: string, digits?: string) => {
      const mapped = map(name, string ?? digits ?? '');
      return mapped === undefined ? whole : `${lead}"${mapped}"`;
    },
  );
}
