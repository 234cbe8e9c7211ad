import type { HtmlNode } from '../../markup/nodes.js';
import { firstOf } from '../../util/first-of.js';
import type { PageFacts } from '../content/page-facts.js';
import { datesIn, type DateOptions, type StatedDate } from '../date.js';
import { DAY_MS } from '../calendar/zones.js';
import { languageOf } from '../locale.js';
import { namesOf } from '../names.js';
import { textFrom } from '../structured/entity.js';
import { rawText } from '../../markup/text.js';
import { nearest, type Surroundings } from './surroundings.js';
import { valueOf, visibleDates } from './visible-dates.js';

const PUBLISHED_TAGS = (
  'article:published_time og:published_time og:article:published_time datepublished citation_publication_date citation_date ' +
  'dcterms.issued dc.date.issued parsely-pub-date sailthru.date pubdate publishdate publish-date publish_date publication_date ' +
  'dcterms.created dc.date.created'
).split(' ');
// These may as well tell when the page was last built.
const DATE_TAGS = ['dcterms.date', 'dc.date', 'date'];
const UPDATED_TAGS = ['article:modified_time', 'og:updated_time', 'datemodified', 'dcterms.modified'];

const IN_URL = /(?<!\d)((?:19|20)\d\d)([/_-])(\d\d?)\2(\d\d?)(?![\da-z])/;

/** The score from which a visible date counts against a tag that does not say which date it gives. */
const SURE_SCORE = 0.7;

/** When an article was published and updated. Structured data comes first, then meta tags, then what the page shows. */
export function datesOf(
  node: HtmlNode,
  facts: PageFacts,
  around: Surroundings,
  options: DateOptions,
): { published?: Date; publishedOn?: string; updated?: Date } {
  const language = languageOf(node);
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
  const shown = visibleDates(around, readings, facts.url);
  const visible = shown.filter(({ isUpdate }) => !isUpdate);
  const [best] = visible;
  const published =
    declared ??
    (inUrl && (visible.find(({ day }) => day === inUrl.day) ?? inUrl)) ??
    (tagged && (!best || best.score < SURE_SCORE || best.day === tagged.day) ? tagged : best) ??
    certain([onlyDateInScripts(node)]);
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
    publishedOn: published && localDay(published, [...visible, inUrl, ...shown]),
    updated: (updated ?? shown.find(({ isUpdate }) => isUpdate))?.date,
  };
}

const IN_SCRIPT =
  /(?:date_?published|publi(?:sh|shed|cation)_?(?:at|date|time|on)|pub_?date|created_?at)\\?["']? ?[:=] ?\\?["'](\d{4}-\d\d-\d\d[\dT :.Z+-]{0,22})/gi;

/** A page's state or its analytics may name the date. With several, the others are those of teasers. */
function onlyDateInScripts(node: HtmlNode): string | undefined {
  const dates = node
    .select('script')
    .flatMap((script) => Array.from(rawText(script).matchAll(IN_SCRIPT), (match) => match[1]));
  return new Set(dates.map((date) => date?.slice(0, 10))).size === 1 ? dates[0] : undefined;
}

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
