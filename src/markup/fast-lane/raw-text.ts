import { TokenizerMode, type Tokenizer } from 'parse5';
import { Byte, endsName } from './bytes.js';
import type { Source } from './source.js';

/** Where the content of an element such as `script`, `style` or `title` ends: at its end tag, or with the page. */
export function endOfRawText(source: Source, from: number, state: Tokenizer['state'], name: string): number {
  if (state === TokenizerMode.PLAINTEXT) return source.length;
  // Between `<!--` and `-->`, a script may write a `<script>` of its own, whose end tag is then not the end.
  // https://html.spec.whatwg.org/#script-data-escaped-state
  let escape: 'none' | 'open' | 'nested' = 'none';
  for (let open = source.search(Byte.Open, from); open < source.length;) {
    if (source.at(open + 1) === Byte.Slash && isName(source, open + 2, name)) {
      if (escape !== 'nested') return open;
      escape = 'open';
    } else if (escape !== 'none') {
      if (isName(source, open + 1, name)) escape = 'nested';
    } else if (state === TokenizerMode.SCRIPT_DATA && source.has('!--', open + 1)) escape = 'open';

    const next = source.search(Byte.Open, open + 1);
    if (escape !== 'none' && source.upTo(next).search('-->', open) < next) escape = 'none';
    open = next;
  }
  return source.length;
}

const isName = (source: Source, at: number, name: string): boolean =>
  source.has(name, at) && at + name.length < source.length && endsName(source.at(at + name.length));
