import { normalizeSpace } from '../../markup/text.js';

/** Characters that point onwards. They separate crumbs even amid text. */
const ARROWS = String.raw`>»›→⇒⟩〉＞≫❯➔➜➤⟶▶►▸‣`;
/** Characters that separate crumbs only when they stand alone, since names hold them too. */
const MARKS = String.raw`/\\|:·•<«‹←／｜–—~\-`;

const ONLY_SEPARATORS = new RegExp(
  String.raw`^[${ARROWS}${MARKS}.…,=*\p{Co}]+(?: [${ARROWS}${MARKS}]+)*$`,
  'u',
);
const ARROW = new RegExp(`[${ARROWS}]`);
const LEADING = new RegExp(String.raw`^(?:[-=]?[${ARROWS}\p{Co}/|·•]{1,3}|[${MARKS}]{1,3}(?= )) ?`, 'u');
const TRAILING = new RegExp(String.raw` ?(?:[-=]?[${ARROWS}\p{Co}/|·•]{1,3}|(?<= )[${MARKS}]{1,3})$`, 'u');
const BETWEEN = new RegExp(` [-=]?[${ARROWS}]{1,2} `);

/** Whether a text is nothing but a separator. */
export const isSeparator = (text: string): boolean => text.length <= 8 && ONLY_SEPARATORS.test(text);

/** Whether a text has a separator that points onwards. */
export const hasArrow = (text: string): boolean => ARROW.test(text);

/** A crumb's name, and the separators written before and after it. */
export function trimSeparators(text: string): { before: string; name: string; after: string } {
  // In «Война и мир» and »Faust« the marks are quotes.
  const before = /^».*«/.test(text) ? '' : (LEADING.exec(text)?.[0] ?? '');
  const rest = text.slice(before.length);
  const closes = rest.endsWith('»') && rest.lastIndexOf('«') > rest.lastIndexOf('»', rest.length - 2);
  const after = closes ? '' : (TRAILING.exec(rest)?.[0] ?? '');
  return { before, name: normalizeSpace(rest.slice(0, rest.length - after.length)), after };
}

/** The names in a text such as `Tea > Green`. A slash separates them only if `atSlashes`, and never that of `AC/DC`. */
export const splitNames = (text: string, atSlashes: boolean): string[] =>
  text.split(atSlashes && !BETWEEN.test(text) ? / [/|] / : BETWEEN);

const YOU_ARE_HERE =
  /^(?:you(?: are|['’]re)(?: now| currently)? (?:here|in|at|viewing)|(?:your |current )(?:location|position|page)|bread ?crumbs?(?: navigation| trail)?|sie (?:sind|befinden sich) hier|du bist hier|wo bin ich|aktuelle seite|vous êtes ici|fil d['’]ariane|(?:usted )?estás? (?:aquí|en)|você está (?:aqui|em)|(?:tu )?sei (?:qui|in)|ti trovi (?:qui|in)|(?:u|je) (?:bent|bevindt zich) hier|du (?:är här|er her)|her er du|olet tässä|jesteś (?:tutaj|w)|nacházíte se(?: zde)?|buradasınız|вы (?:здесь|находитесь здесь)|ви тут|(?:您的|您现在的|您当前的|当前|當前|目前|現在)位置|現在地) ?(?:[:：?] ?|$)/i;

/** The name of a first crumb without "You are here". Any unlinked words before a colon are such a label. */
export const withoutLabel = (name: string, isLink: boolean): string =>
  !isLink && /[:：]$/.test(name) ? '' : name.replace(YOU_ARE_HERE, '');

/** A link back to wherever the visitor came from, which many trails start with. */
export const isBackLink = (name: string): boolean =>
  /^(?:(?:go )?back|back to (?:search )?(?:results|overview|list(?:ing)?s?|previous page)|zurück|(?:zurück )?zur übersicht|retour|volver|voltar|indietro|terug|назад)$/i.test(
    name,
  );

/** A link to a neighbouring page, which shops put at the end of the trail's bar. */
export const isPagingLink = (name: string): boolean =>
  /^(?:prev(?:ious)?|next)(?: (?:product|item|post|page))$|^prev(?:ious)?$/i.test(name);

/** What sites call their trail in class names, ids and labels, with common misspellings. */
export const TRAIL_NAME =
  /crumb(?!l[ey])|bread[-_ ]?(?:c|nav|$)|breadrumb|brot?krumen|brotkr[üu]|ariane|migas|briciole|kruimel|br[oöø]d(?:smul|krum)|murupolku|okruszk|drobe[cč]k|pankuzu|topic[-_]?path|you[-_ ]?are[-_ ]?here|(?:^|[ _-])(?:pathway|nav[-_]?path|navtrail)|хлебные|パンくず|面包屑/i;
