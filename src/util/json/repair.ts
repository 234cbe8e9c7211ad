import { decodeHTMLStrict } from 'entities/decode';
import { parseExactly, type BigIntegers } from './exact.js';
import { parseLoosely } from './loose.js';

/** The values of a text that is meant to be JSON: as it stands if it is, and otherwise as repaired. */
export function parseWithRepair(
  text: string,
  bigIntegers?: BigIntegers,
): { values: unknown[]; complete: boolean } {
  try {
    return { values: [parseExactly(text, bigIntegers)], complete: true };
  } catch {
    // Some templates escape a script as if it were text.
    return repaired(/^[^"]*?&(?:quot|#0?34|#x22);/.test(text) ? decodeHTMLStrict(text) : text, bigIntegers);
  }
}

// Around and between values: wrappers that hide a script from old parsers, comments, and stray punctuation.
const BETWEEN =
  /[\s,;}\]>]+|<!\[CDATA\[|<!--(?=\s*(?:[{[]|\/\/))|-->|<!--[^]*?(?:-->|$)|\/\/.*|\/\*[^]*?(?:\*\/|$)/y;

function repaired(text: string, bigIntegers?: BigIntegers): { values: unknown[]; complete: boolean } {
  const values: unknown[] = [];
  for (let at = 0; at < text.length;) {
    BETWEEN.lastIndex = at;
    if (BETWEEN.test(text)) {
      at = BETWEEN.lastIndex;
      continue;
    }
    const parsed = /[{[]/.test(text.charAt(at)) ? parseLoosely(text, at, true, bigIntegers) : undefined;
    if (!parsed?.ok) return { values, complete: false };
    values.push(parsed.value);
    at = parsed.end;
  }
  return { values, complete: true };
}
