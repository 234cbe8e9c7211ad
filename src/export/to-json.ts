import { isMap, isNativeError, isSet, isUint8Array } from 'node:util/types';
import { inPage, messageOf, ScrapeError } from '../errors/scrape-error.js';
import { provenance } from '../operators/provenance.js';

/** Saves what `JSON.stringify` would refuse, or quietly turn into `{}`. */
function keep(this: Record<string, unknown>, name: string, value: unknown): unknown {
  if (typeof value === 'bigint') return String(value);
  if (typeof value !== 'object') return value;
  const original = this[name];
  if (isUint8Array(original)) return Buffer.from(original).toString('base64');
  if (isNativeError(value)) return Object.assign({ message: value.message }, value);
  return isSet(value) ? [...value] : isMap(value) ? Object.fromEntries(value) : value;
}

/** An item as one line of JSON. */
export function toJson(item: unknown): string {
  try {
    const json = JSON.stringify(item, keep) as string | undefined;
    if (json !== undefined) return json;
  } catch (cause) {
    throw unwritable(item, messageOf(cause).replace(/\n.*/s, ''));
  }
  throw unwritable(item, `it is of type ${typeof item}`);
}

export function unwritable(item: unknown, problem: string): ScrapeError {
  const { url } = provenance.get(item as object) ?? {};
  return new ScrapeError('invalid-value', `an item${inPage(url)} cannot be written: ${problem}`, { url });
}
