import { posix } from 'node:path';

/** File systems allow 255 bytes. The rest is room for a suffix. */
const MAX_NAME_BYTES = 200;

/** What Windows forbids, and the marks that reverse how a name is shown. */
const FORBIDDEN = /[<>:"/\\|?*\p{Cc}\p{Cs}\p{Bidi_Control}]/gu;
const DEVICE = /^(?:con|prn|aux|nul|conin\$|conout\$|(?:com|lpt)[\d¹²³]) *(?:\.|$)/i;

/** A file name that is valid on Windows, macOS and Linux, and is not hidden. It is empty if nothing is left. */
export function safeName(text: string): string {
  const whole = trimmed(text.normalize().replace(FORBIDDEN, '_'));
  const extension = extensionOf(whole);
  const stem = whole.slice(0, whole.length - extension.length);
  const { read } = new TextEncoder().encodeInto(stem, new Uint8Array(MAX_NAME_BYTES - extension.length));
  const name = trimmed(stem.slice(0, read) + extension);
  return DEVICE.test(name) ? `_${name}` : name;
}

/** A relative path of safe names, joined by `/`. It cannot lead out of a folder. */
export const safePath = (text: string): string => text.split(/[/\\]/).map(safeName).filter(Boolean).join('/');

/** The extension with its dot, such as `.pdf` or `.tar.gz`, or `''`. The `.2` of a version number is none. */
export const extensionOf = (name: string): string =>
  /(?<!^)(?:\.tar)?\.(?!\d+$)[a-z\d]{1,10}$/i.exec(posix.basename(name))?.[0] ?? '';

/** A path with something added before its extension. */
export function withSuffix(path: string, suffix: string): string {
  const extension = extensionOf(path);
  return `${path.slice(0, path.length - extension.length)}-${suffix}${extension}`;
}

const trimmed = (name: string): string => name.replace(/^[\s.]+/, '').replace(/(?<![\s.])[\s.]+$/, '');
