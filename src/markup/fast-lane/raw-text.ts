import { TokenizerMode, type Tokenizer } from 'parse5';

const SCRIPT_MARKS = /<!--|<\/script[\t\n\f\r />]/gi;
const ESCAPED_SCRIPT_MARKS = /-->|<\/?script[\t\n\f\r />]/gi;
const END_TAG = /<\/([a-z]+)[\t\n\f\r />]/gi;

/** Where the content of an element such as `script`, `style` or `title` ends: at its end tag, or with the page. */
export function endOfRawText(source: string, from: number, state: Tokenizer['state'], name: string): number {
  if (state === TokenizerMode.PLAINTEXT) return source.length;
  if (state === TokenizerMode.SCRIPT_DATA) return endOfScript(source, from);
  END_TAG.lastIndex = from;
  for (let tag = END_TAG.exec(source); tag; tag = END_TAG.exec(source))
    if (tag[1]?.toLowerCase() === name) return tag.index;
  return source.length;
}

// Between `<!--` and `-->`, a script may write a `<script>` of its own, whose end tag is then not the end.
// https://html.spec.whatwg.org/#script-data-escaped-state
function endOfScript(source: string, from: number): number {
  let state: 'plain' | 'escaped' | 'nested' = 'plain';
  for (let at = from; ;) {
    const marks: RegExp = state === 'plain' ? SCRIPT_MARKS : ESCAPED_SCRIPT_MARKS;
    marks.lastIndex = at;
    const found = marks.exec(source);
    if (!found) return source.length;
    const [mark] = found;
    if (mark === '<!--') state = 'escaped';
    else if (mark === '-->') state = 'plain';
    else if (mark[1] !== '/') state = 'nested';
    else if (state === 'nested') state = 'escaped';
    else return found.index;
    // Marks overlap in `<!-->`.
    at = found.index + 2;
  }
}
