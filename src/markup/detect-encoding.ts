import { legacyHookDecode } from '@exodus/bytes/encoding.js';
import type * as chardet from 'chardet';
import { loadChardet } from '../util/commonjs.cjs';
import { latin1 } from './declared-encoding.js';

const SEARCHED_BYTES = 2 ** 20;
const SAMPLE_BYTES = 4096;
const DEFAULT = 'windows-1252';

const UTF8_OR_STRAY =
  /([\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3})|[\x80-\xff]/g;

/** The encodings that we take chardet's word for, by its names. A Windows code page stands for its ISO subset. */
const NON_LATIN: Partial<Record<string, string>> = {
  Shift_JIS: 'shift_jis',
  'EUC-JP': 'euc-jp',
  'EUC-KR': 'euc-kr',
  GB18030: 'gb18030',
  Big5: 'big5',
  'windows-1251': 'windows-1251',
  'KOI8-R': 'koi8-r',
  'ISO-8859-5': 'iso-8859-5',
  'ISO-8859-7': 'windows-1253',
  'windows-1253': 'windows-1253',
  'ISO-8859-8': 'windows-1255',
  'windows-1255': 'windows-1255',
  'windows-1256': 'windows-1256',
  'windows-874': 'windows-874',
};
const OTHER_LATIN: Partial<Record<string, string>> = {
  'ISO-8859-2': 'iso-8859-2',
  'windows-1250': 'windows-1250',
  'ISO-8859-9': 'windows-1254',
  'windows-1254': 'windows-1254',
};

/** Other encodings turn into half-width kana in Shift_JIS, and into kanji without kana in EUC-JP. */
const JAPANESE: Partial<Record<string, RegExp>> = {
  shift_jis: /^(?![^]*[\ufffd\uff61-\uff9f])[^]*?[\u3041-\u9fff]{3}/,
  'euc-jp': /[\u3041-\u30ff]{2}/,
};

/** chardet gives 10 of 100 to any encoding that is merely possible. */
const MIN_CONFIDENCE = 11;
const MIN_NON_LATIN_BYTES = 8;
/** Latin alphabets are hard to tell apart, so the default loses only to a clear winner on a fair amount of text. */
const OTHER_LATIN_NEEDS = { bytes: 200, lead: 1.3 };

/** Guesses the encoding of a text that declares none, and is not valid UTF-8. In doubt it is windows-1252. */
export function detectEncoding(bytes: Uint8Array): string {
  const sample = sampleOf(bytes);
  if (isMostlyUtf8(sample)) return 'utf-8';
  const isLatin = !hasMostlyNonAsciiWords(sample);
  if (isLatin && sample.length < OTHER_LATIN_NEEDS.bytes) return DEFAULT;

  const input = Buffer.from(sample, 'latin1');
  // Loaded here, as few pages need it.
  const matches = loadChardet().analyse(input);
  return (isLatin ? bestLatin(matches) : bestNonLatin(matches, input)) ?? DEFAULT;
}

/** The runs of text that hold bytes beyond ASCII. Markup and scripts would only dilute the statistics. */
function sampleOf(bytes: Uint8Array): string {
  const start = Math.max(0, bytes.findIndex((byte) => byte >= 0x80) - 100);
  let sample = '';
  for (const [run] of latin1(bytes.subarray(start), SEARCHED_BYTES).matchAll(/[^<>"\r\n]+/g)) {
    const first = run.search(/[\x80-\xff]/);
    if (first >= 0) sample += `${run.slice(Math.max(0, first - 100), first + SAMPLE_BYTES)} `;
    if (sample.length >= SAMPLE_BYTES) break;
  }
  return sample;
}

/** As when a program has cut a character in two. Other encodings rarely form valid sequences by chance. */
function isMostlyUtf8(sample: string): boolean {
  let valid = 0;
  let damaged = 0;
  let strayEnd = -1;
  for (const { 1: sequence, index } of sample.matchAll(UTF8_OR_STRAY)) {
    // In windows-1252, `È»` and `ß“` happen to be valid sequences, so they prove nothing.
    if (sequence) valid += Number(!/^[\xc6-\xcd\xdf]/.test(sequence));
    else {
      // What is left of one character counts once.
      if (index !== strayEnd || sample.charCodeAt(index) >= 0xc0) damaged++;
      strayEnd = index + 1;
    }
  }
  return valid > 0 && (damaged === 1 || valid >= 3 * damaged);
}

/** Whether its bytes beyond ASCII make up whole words, and are not accents and punctuation among ASCII letters. */
function hasMostlyNonAsciiWords(sample: string): boolean {
  let balance = 0;
  for (const [word] of sample.matchAll(/[@-~\x80-\xff]+/g)) {
    const high = word.match(/[\x80-\xff]/g) ?? [];
    // One byte over and over is decoration, unless it is the first byte of every katakana in Shift_JIS.
    const isVaried = new Set(high).size > 1 || high[0] === '\x83';
    const isWord = isVaried && high.length >= 3 && high.length * 2 >= word.length;
    balance += isWord ? high.length : -high.length;
  }
  return balance > 0;
}

function bestLatin(matches: chardet.AnalyseResult): string | undefined {
  const western = matches.find(({ name }) => name === 'ISO-8859-1' || name === DEFAULT)?.confidence ?? 0;
  const best = matches.find(({ name }) => OTHER_LATIN[name]);
  const isClear = best && best.confidence >= Math.max(western * OTHER_LATIN_NEEDS.lead, 2 * MIN_CONFIDENCE);
  return isClear ? OTHER_LATIN[best.name] : undefined;
}

function bestNonLatin(matches: chardet.AnalyseResult, input: Buffer): string | undefined {
  const possible = matches.flatMap(({ name, confidence }) => {
    const encoding = NON_LATIN[name];
    const text = encoding ? legacyHookDecode(input, encoding) : '';
    // A character may be cut here and there.
    const isPossible = text.split('\ufffd').length <= 2 + text.length / 200;
    return encoding && isPossible ? [{ encoding, confidence, text }] : [];
  });
  const atLeast = (least: number) => possible.find(({ confidence }) => confidence >= least);
  // A few words are too few for statistics, but Japanese shows by its characters.
  const japanese = possible.find(({ encoding, text }) => JAPANESE[encoding]?.test(text));
  if (input.filter((byte) => byte >= 0x80).length < MIN_NON_LATIN_BYTES) return japanese?.encoding;
  return (atLeast(3 * MIN_CONFIDENCE) ?? japanese ?? atLeast(MIN_CONFIDENCE))?.encoding;
}
