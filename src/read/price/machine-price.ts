import { symbolOf } from './currency-symbols.js';
import type { PriceHints } from './mentions.js';
import type { Money } from './money.js';
import { priceIn } from './read-price.js';

/** A price from markup meant for machines, where the dot is decimal. Sites put display text there too. */
export function machinePrice(value: unknown, hints: PriceHints): Money | undefined {
  if (typeof value !== 'number' && typeof value !== 'string') return undefined;
  // A computed price arrives as 19.990000000000002.
  const text = typeof value === 'number' ? String(Number(value.toPrecision(15))) : value.trim();
  if (/\de[-+]/.test(text)) return undefined;
  const isPlain = /^-?(?:\d*\.)?\d+$/.test(text.slice(0, 64));
  return priceIn(text, { ...hints, decimalSeparator: isPlain ? '.' : hints.decimalSeparator });
}

/** The ISO code that a currency property names. Sites put symbols there too. */
export function currencyCode(value: unknown): string | undefined {
  if (typeof value !== 'string') return undefined;
  const codes = (symbolOf(value.trim()) ?? symbolOf(value.trim().toUpperCase()))?.codes;
  return codes?.length === 1 ? codes[0] : undefined;
}
