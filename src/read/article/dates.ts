import { isElement, type HtmlElement } from '../../markup/nodes.js';
import { firstOf } from '../../util/first-of.js';
import type { Block } from '../content/blocks.js';
import type { PageFacts } from '../content/page-facts.js';
import { datesIn, type DateOptions, type StatedDate } from '../date.js';
import { DAY_MS } from '../calendar/zones.js';
import { namesOf } from '../names.js';
import { textFrom } from '../structured/entity.js';
import { words } from '../words.js';
import { joinedLine } from './byline.js';
import { rawText } from '../../markup/text.js';
import { nearest, type Surroundings } from './surroundings.js';

const PUBLISHED_TAGS = (
  'article:published_time og:published_time og:article:published_time datepublished citation_publication_date citation_date ' +
  'dcterms.issued dc.date.issued parsely-pub-date sailthru.date pubdate publishdate publish-date publish_date publication_date ' +
  'dcterms.created dc.date.created'
).split(' ');
// These may as well tell when the page was last built.
const DATE_TAGS = ['dcterms.date', 'dc.date', 'date'];
const UPDATED_TAGS = ['article:modified_time', 'og:updated_time', 'datemodified', 'dcterms.modified'];

const DATE_NAME = /date|datum|time|publish|posted|byline|meta|created/;
const UPDATE_NAME = /updat|modif/;
const PUBLISHED_LABEL = new RegExp(
  words(
    'published|posted|date|veröffentlich*|publiziert|erstellt|geschrieben|datum|publi[ée]|publicad[oa]|pubblicato|gepubliceerd|opublikowano|опубликовано',
  ),
  'iu',
);
const UPDATED_LABEL = new RegExp(
  words(
    'updated?|modified|edited|aktualisier*|geändert|änderung|stand|mise? à jour|modifié|actualizad[oa]|atualizad[oa]|aggiornato|bijgewerkt|обновлено',
  ),
  'iu',
);
// "Berlin, 04.03.2025 – " leads the first paragraph of a press release.
const DATELINE = /^(?:[\p{L} /-]{2,25}[,(] ?)?\d\d?\. ?(?:\d\d?\.|\p{L}{3,9} )\d{4}/u;
const IN_URL = /(?<!\d)((?:19|20)\d\d)([/_-])(\d\d?)\2(\d\d?)(?![\da-z])/;

/** The score from which a visible date counts. */
const MIN_SCORE = 0.3;
/** The score from which it counts against a tag that does not say which date it gives. */
const SURE_SCORE = 0.7;

/** When an article was published and updated. Structured data comes first, then meta tags, then what the page shows. */
export function datesOf(
  facts: PageFacts,
  around: Surroundings,
  options: DateOptions,
  language: string | undefined,
): { published?: Date; publishedOn?: string; updated?: Date } {
  // Sites all over the world declare American English, but any other language tells the order of day and month.
  const locale = options.locale ?? (/^en(?:-US)?$/.test(language ?? '') ? undefined : language);
  function readings(text = ''): StatedDate[] {
    const { dates } = datesIn(text.slice(0, 200), options, language);
    return dates.length > 1 ? datesIn(text.slice(0, 200), { ...options, locale }, language).dates : dates;
  }
  const certain = (texts: (string | undefined)[]): StatedDate | undefined =>
    firstOf(texts, (text) => {
      const [only, other] = readings(text);
      // Empty fields are written as the year 1 or 1970.
      return !other && only && only.date.getTime() !== 0 && only.day > '1000' ? only : undefined;
    });
  const marked = (property: string): (string | undefined)[] =>
    nearest(
      around.elements.filter(({ item }) => item.attribs.itemprop?.includes(property)),
      3,
    ).map(({ item }) => valueOf(item));

  const declared = certain([
    textFrom(facts.main, 'datepublished'),
    ...PUBLISHED_TAGS.map((name) => facts.meta(name)),
    ...marked('datePublished'),
    textFrom(facts.main, 'datecreated'),
  ]);
  const tagged = certain(DATE_TAGS.map((name) => facts.meta(name)));
  const [, year, , month, day] = IN_URL.exec(facts.url ?? '') ?? [];
  const inUrl = year ? certain([`${year}-${month}-${day}`]) : undefined;
  const visible = visibleDates(around, readings, facts.url);
  const [best] = visible;
  const published =
    declared ??
    (inUrl && (visible.find(({ day }) => day === inUrl.day) ?? inUrl)) ??
    (tagged && (!best || best.score < SURE_SCORE || best.day === tagged.day) ? tagged : best);
  const updated = certain([
    textFrom(facts.main, 'datemodified'),
    ...UPDATED_TAGS.map((name) => facts.meta(name)),
    ...marked('dateModified'),
    ...around.elements
      .filter(({ item }) => item.name === 'time' && namesOf(item).includes(' updated '))
      .slice(0, 3)
      .map(({ item }) => valueOf(item)),
  ]);
  return {
    published: published?.date,
    publishedOn: published && localDay(published, [inUrl, ...visible]),
    updated: updated?.date,
  };
}

const valueOf = (element: HtmlElement): string =>
  element.attribs.content ?? element.attribs.datetime ?? element.attribs.title ?? element.text();

/** Markup often gives the time in UTC, where it may be another day than the one that the page shows. */
function localDay({ date, day, offsetMs }: StatedDate, shown: (StatedDate | undefined)[]): string {
  const days = shown.flatMap((each) => each?.day ?? []);
  const isUtc = offsetMs === 0 && date.getTime() % DAY_MS !== 0;
  // Zones run from twelve hours behind UTC to fourteen ahead.
  const possible = [-12, 0, 14].map((hours) =>
    new Date(date.getTime() + hours * 3_600_000).toISOString().slice(0, 10),
  );
  return (isUtc && days.find((each) => possible.includes(each))) || day;
}

/** The dates that a page shows, the likeliest to be that of publication first. */
function visibleDates(
  { blocks, elements }: Surroundings,
  read: (text: string) => StatedDate[],
  url = '',
): (StatedDate & { score: number })[] {
  const month = /\/((?:19|20)\d\d)\/(\d\d)\//.exec(url)?.slice(1).join('-');
  const stamps = nearest(
    elements.filter(({ item }) => item.attribs.datetime ?? (item.name === 'abbr' && item.attribs.title)),
    8,
  ).map(({ item, nearness }) => ({ text: valueOf(item), score: nearness + 0.2 + nameScore(namesOf(item)) }));
  const lines = nearest(
    blocks.filter(({ item }) => /\p{Nd}/u.test(item.text)),
    25,
  ).map(({ item, nearness }) => ({
    // A dateline leads its paragraph.
    text:
      item.size < 160
        ? joinedLine(item.nodes.map(rawText))
        : item.text.slice(0, PUBLISHED_LABEL.test(item.text.slice(0, 100)) ? 120 : 50),
    score: nearness + lineScore(item),
  }));
  return [...stamps, ...lines]
    .flatMap(({ text, score }) => {
      if (score < 0) return [];
      const all = read(text);
      const inMonth = all.filter(({ day }) => month && day.startsWith(month));
      const [date, other] = inMonth.length > 0 ? inMonth : all;
      return date && !other ? { date, score: score + (inMonth.length > 0 ? 0.5 : month ? -0.5 : 0) } : [];
    })
    .filter(({ score }) => score >= MIN_SCORE)
    .sort((a, b) => b.score - a.score)
    .map(({ date, score }) => ({ ...date, score }));
}

const nameScore = (names: string): number =>
  UPDATE_NAME.test(names) && !names.includes('publish') ? -0.3 : DATE_NAME.test(names) ? 0.2 : 0;

function lineScore({ text, size, nodes, region }: Block): number {
  const holders = [region.node, region.parent?.node, ...nodes.slice(0, 12).map(({ parent }) => parent)];
  const lead = text.slice(0, Math.max(0, text.search(/\d/))).slice(-40);
  const label = UPDATED_LABEL.test(lead) ? -0.2 : PUBLISHED_LABEL.test(lead) ? 0.3 : 0;
  const length = size < 60 ? 0 : size < 160 || DATELINE.test(text) ? -0.1 : -0.4;
  const isTitle = /^h[12]$/.test(region.tag) && size > 35;
  return (
    label +
    length +
    (isTitle ? -0.5 : 0) +
    nameScore([...new Set(holders)].filter(isElement).map(namesOf).join(''))
  );
}
