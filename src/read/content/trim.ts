import { words } from '../words.js';
import type { Block, Region } from './blocks.js';
import { headingLevel, isLinkRow, isSentence, proseWeight } from './regions.js';

/** Introduces a link to another article, or a list of them. */
const SEE_ALSO = new RegExp(
  `^\\P{L}{0,4}${words(
    'read (?:also|more|next)|also read|see also|related(?: \\p{L}+)?(?=:|$)|more (?:on this|stories|from)|recommended(?: for you)?(?=:|$)|you (?:may|might) (?:also )?like|' +
      'lesen sie (?:auch|hier|mehr)|lies auch|auch (?:interessant|lesenswert)|mehr zum thema|weiterlesen|(?:ähnliche|weitere|empfohlene) (?:artikel|beiträge|themen)|das könnte (?:sie|dich) auch|' +
      '(?:[àa] )?(?:lire|voir) (?:aussi|également)|sur le même sujet|(?:lea?|lee|ver) también|te puede interesar|(?:leia|veja) (?:também|mais)|leggi anche|lees ook|' +
      '(?:czytaj|zobacz) (?:też|także|również)|läs (?:också|mer)|читайте также|関連記事|相关阅读',
  )}`,
  'iu',
);

/** Asks the reader to do something, or gives credit, and is no part of the story. */
const CALL_TO_ACTION = new RegExp(
  `©|${words(
    'newsletters?|subscri(?:be|ption|bers?)|sign up|follow (?:us|me|[\\p{L} ]{3,30} on)|(?:click|tap) here|join (?:us|our)|donate|share this|all rights reserved|copyright|affiliate*|' +
      'abonn*|folge(?:n sie)? uns|hier klicken|suivez-nous|inscrivez-vous|suscr[ií]b*|síguenos|iscriviti|inscreva-se|' +
      'youtube|whatsapp|telegram',
  )}|^${words('(?:photo|foto|image|bild|picture|source|quelle|cr[ée]dit|tags?|text)s?(?: \\p{L}+)? ?(?=:)')}`,
  'iu',
);

const isData = ({ region }: Block): boolean => /^(?:li|td|th|dd|dt|pre)$/.test(region.tag);

/** An article's blocks without what stands before its title, links to other articles, and closing notes. */
export function trimArticle(blocks: Block[], title: Region | undefined): Block[] {
  const total = blocks.reduce((sum, block) => sum + Math.max(proseWeight(block), 0), 0);
  const kept: Block[] = [];
  let before = 0;
  for (const block of blocks) {
    if (block.index === title?.start && before < total / 4) kept.length = 0;
    const isLate = before > total * 0.7;
    const isSeeAlso = block.size < 200 && SEE_ALSO.test(block.text);
    if (isSeeAlso && isLate && block.linked < 0.2 && block.size < 60) break;
    before += Math.max(proseWeight(block), 0);
    if (isLinkRow(block) || isSeeAlso) continue;
    if (isLate && (block.linked > 0 || block.emphasized > 0.9) && isCallToAction(block)) continue;
    kept.push(block);
  }
  const end = kept.findLastIndex((block) => !isClosingNote(block));
  return withoutEmptyHeadings(end < 0 ? kept : kept.slice(0, end + 1));
}

const isCallToAction = (block: Block): boolean =>
  block.size < 300 && !isData(block) && CALL_TO_ACTION.test(block.text);

function isClosingNote(block: Block): boolean {
  if (isData(block)) return false;
  if (isCallToAction(block)) return true;
  if (block.emphasized > 0.9 && block.linked > 0) return true;
  return headingLevel(block) > 0 || (!isSentence(block) && block.size < 60);
}

/** Leaves out each heading whose section has nothing left in it. */
export function withoutEmptyHeadings(blocks: Block[]): Block[] {
  return blocks.filter((block, index) => {
    const level = headingLevel(block);
    const next = blocks[index + 1];
    if (level === 0 || (next && next.index === block.index + 1)) return true;
    return !!next && (headingLevel(next) === 0 || headingLevel(next) > level);
  });
}
