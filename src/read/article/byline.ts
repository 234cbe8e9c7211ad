// Takes the names out of a byline such as "By Ada Lovelace and Mary Somerville, Staff Writers | 4 March".
import { decodeHTMLStrict } from 'entities/decode';
import { normalizeSpace } from '../../markup/text.js';
import { words } from '../words.js';

const BY = 'by|von|par|por|door';
const WRITTEN =
  'written|posted|published|reported|story|words|text|geschrieben|verfasst|veröffentlicht|erstellt|gepostet|' +
  'artikel|beitrag|kommentar|gastbeitrag|kolumne|reportage|bericht|analyse|publié|écrit|escrito|publicado';
const LABEL =
  'authors?|autor(?:in|en|a|e)?|auteure?|text[eo]?|words|interview|redaktion|автор|作者|文|記者|记者';

const OTHER_LABEL = 'tags|them|topic|[ck]ategor|dat[eu]|source|quelle|photo|foto|bild|image|illustration';

const PREFIX = new RegExp(
  `^(?:(?:(?:${WRITTEN}) )?(?:${BY}|di|av|af|przez)(?=[ :])|(?:${LABEL})(?=[ :：/])|(?!${OTHER_LABEL})\\p{L}+(?=:))[ :：/]*`,
  'iu',
);
const SIGNATURE = new RegExp(
  `(?:^|[\\d|•·/] ?|[,–—-] |${words('uhr|[ap]m')} |${words(WRITTEN)} (?:(?:in|on|am|le) .{1,50}? )?)(?:${BY}) ?:? |` +
    `(?:^|[\\d|•·,.–—/-] ?)(?:${LABEL}) ?[:：] ?`,
  'iu',
);
const SURE_SIGNATURE = new RegExp(`${WRITTEN}|:`, 'i');
/** Where the names end, and a date, an address or an affiliation begins. */
const END = new RegExp(
  ` [–—-] |[|•·(\\[<»@©/]|(?<![\\p{L}\\d])\\d| \\p{L}{1,20}:|` +
    `${words('on|am|le|in|im|at|for|from|für|vom|[Uu]pdated|[Pp]ublished|[Pp]osted|[Aa]ktualisiert|[Vv]eröffentlicht|Follow|is|ist|IN|ON|AM|January|February|March|September|October|November|December')} |` +
    words('Fotos?|Photos?|Illustration*|Symbolbild'),
  'u',
);
const BETWEEN = /[,;、]| (?:and|und|et|y|e|en|och|og|i|и|&|\+|with) /;
const JOB = new RegExp(
  words(
    'staff|writers?|editors?|reporters?|correspondents?|contribut*|columnist|senior|redakteur*|korrespondent*|journalist*|ph.?d|experts?|director|manager|founder|ceo|universit*|sr.',
  ),
  'iu',
);
const NOT_A_NAME =
  /^(?:admin(?:istrator)?$|user$|(?:about|über) |(?:the )?author|autor(?:in)?$|(?:by|von|und|and)$)/i;
const PARTICLE = /^(?:v[oa]n|de[rnl]?|d[aiou]s?|l[ae]|zu|ten|ter|bin|al|el|of|the)$/;

/** Whether a text is written like a name: one word, or a few with capitals. */
function isName(text: string): boolean {
  const parts = text.split(' ');
  if (text.length < 2 || text.length > 50 || text.includes(':') || parts.length > 5 || !/^\p{L}/u.test(text))
    return false;
  const isCapitalized = parts.every((part) => !/^\p{Ll}/u.test(part) || PARTICLE.test(part));
  return !NOT_A_NAME.test(text) && (isCapitalized || (parts.length <= 2 && text === text.toLowerCase()));
}

/** The names in a text that is known to name authors. */
export function namesIn(written: string): string[] {
  const text = normalizeSpace(decodeHTMLStrict(written.slice(0, 300)));
  if (/^(?:https?:|www\.|[^\s@]*@)/.test(text)) return [];
  const [list = ''] = text
    .replace(PREFIX, '')
    .replace(/ [^\s@]+@.*/, '')
    .split(END, 1);
  // "Lovelace, Ada"
  if (/^[^ ,]+, [^ ,]+$/.test(list.trim())) return [list.trim()];
  const parts = list
    .split(BETWEEN)
    .map((part) => part.trim().replace(/(?<=\p{Ll}{3})\.$/u, ''))
    .filter(Boolean);
  const names = parts.map((part) => part.split(JOB, 1)[0]?.trim() ?? '');
  // What follows the names is a job, a place or an employer.
  const isAnother = (name: string, index: number): boolean =>
    name === parts[index] && (name.includes(' ') || !names[0]?.includes(' '));
  const end = names.findIndex((name, index) => !isName(name) || (index > 0 && !isAnother(name, index)));
  return end < 0 ? names : names.slice(0, end);
}

/** The names after "by" or "Text:" in a line that nothing marks as a byline. */
export function signedNames(line: string): string[] {
  const match = SIGNATURE.exec(line.slice(0, 300));
  const names = match ? namesIn(line.slice(match.index + match[0].length)) : [];
  // "By now" starts a sentence, but "Posted by ada" names an account.
  const isSure = SURE_SIGNATURE.test(match?.[0] ?? '');
  return names.filter((name) =>
    isSure ? !/^\p{Ll}+ /u.test(name) : !/^\p{Ll}|^Creative Commons/u.test(name),
  );
}

/** The texts of neighbouring elements as one line. Style sheets keep them apart, so a full name ends with its element. */
export const joinedLine = (pieces: string[]): string =>
  pieces
    .slice(0, 30)
    .map((piece) => normalizeSpace(piece.slice(0, 300)))
    .filter(Boolean)
    .map((piece, index, all) =>
      /^\p{Lu}/u.test(piece) &&
      /(?:^| )(?!By |Von )\p{Lu}\S{0,30} \p{Lu}\p{L}{1,30}$/u.test(all[index - 1] ?? '')
        ? `| ${piece}`
        : piece,
    )
    .join(' ');
