import fc from 'fast-check';
import { date, readHtml } from 'rxscrape';
import { unambiguousDate, readDate } from '../../src/read/date.js';

const iso = (text, options = {}) => readDate(text, options)?.toISOString();

test.each([
  ['2025-03-04T10:20:30.123456+05:30', '2025-03-04T04:50:30.123Z'],
  ['2025-03-04T10:20-08:00', '2025-03-04T18:20Z'],
  ['2025-03-04 10:20:30', '2025-03-04T10:20:30Z'],
  ['2025-03-04T24:00:00Z', '2025-03-05'],
  ['20250304T102030Z', '2025-03-04T10:20:30Z'],
  ['Tue, 04 Mar 2025 10:20:30 EST', '2025-03-04T15:20:30Z'],
  ['Tue, 4 Mar 25 10:20 -0800', '2025-03-04T18:20Z'],
  ['Tuesday, 04-Mar-97 10:20:30 GMT', '1997-03-04T10:20:30Z'],
  ['Tue Mar  4 10:20:30 PST 2025', '2025-03-04T18:20:30Z'],
  ['Tue Mar 04 2025 10:20:30 GMT+0100 (Central European Time)', '2025-03-04T09:20:30Z'],
  ['Posted by Ada on March 4th, 2025 at 3:05 p.m. | 12 comments', '2025-03-04T15:05Z'],
  ['Updated 12:30 AM ET, Fri July 4, 2025', '2025-07-04T04:30Z'],
  ['Sept. 4, 2025, 12pm', '2025-09-04T12:00Z'],
  ['the 4th of March 2025, 10:00-12:00', '2025-03-04T10:00Z'],
  ['Stand: 4. März 2025 um 10.20 Uhr MEZ', '2025-03-04T09:20Z'],
  ['mar, 4 de marzo de 2025', '2025-03-04'],
  ['le 1er août 2025 à 10h20', '2025-08-01T10:20Z'],
  ['4 марта 2025 г., 10:20', '2025-03-04T10:20Z'],
  ['2025. március 4.', '2025-03-04'],
  ['２０２５年3月4日(火) 午後3時5分', '2025-03-04T15:05Z'],
  ['2025년 3월 4일', '2025-03-04'],
  ['25/12/2025', '2025-12-25'],
  ['12/25/25 1:00 PM', '2025-12-25T13:00Z'],
  ['04/04/2025', '2025-04-04'],
  ['03.04.2025', '2025-04-03'],
  ['2025/03/04', '2025-03-04'],
  ['10 tips 2024, from 4 May 2025 until 2025-06-01', '2025-05-04'],
])('reads %s', (text, expected) => {
  expect(iso(text)).toBe(new Date(expected).toISOString());
});

test.each([
  ...['', 'yesterday', '3 days ago', 'March 4', 'March 2025', 'v1.2.10', '10.11.12.13', 'order 20250304'],
  ...[
    '31 February 2025',
    '2025-02-29',
    '2025-13-01',
    '31/31/2025',
    '2025-03-04T25:00',
    '0000-00-00 00:00:00',
  ],
])('finds no date in "%s"', (text) => {
  expect(iso(text)).toBeUndefined();
});

test('an ambiguous date needs a locale', () => {
  expect(() => iso('on 03/04/2025')).toThrow(
    /"03\/04\/2025" could be 3 April 2025 or 4 March 2025.*"locale"/,
  );
  expect(unambiguousDate('03/04/2025')).toBeUndefined();
  expect(iso('03/04/2025', { locale: 'en-GB' })).toMatch('2025-04-03');
  expect(iso('03/04/2025', { locale: 'en-US' })).toMatch('2025-03-04');
  expect(iso('25/03/04', { locale: 'ja' })).toMatch('2025-03-04');
});

test('timeZone applies when the text names none, across clock changes', () => {
  const inBerlin = (text) => iso(text, { timeZone: 'Europe/Berlin' });
  expect(inBerlin('2025-07-01')).toMatch('2025-06-30T22:00');
  expect(inBerlin('2025-07-01 12:00 UTC')).toMatch('T12:00');
  expect(inBerlin('2025-03-30 02:30')).toMatch('T01:30');
  expect(inBerlin('2025-10-26 02:30')).toMatch('T00:30');
});

test('names a bad option', () => {
  expect(() => iso('', { locale: 'not a locale' })).toThrow('option "locale"');
  expect(() => iso('', { timeZone: 'Mars/Olympus' })).toThrow('option "timeZone"');
});

test.each(
  'en-US en-GB de fr es pt-BR it nl sv da fi pl cs hu tr ru uk el ca lt hr he ar-EG hi vi id ja ko zh'.split(
    ' ',
  ),
)('reads back what Intl prints in %s', (locale) => {
  const formats = (['long', 'medium', 'short'] as const).map(
    (dateStyle) => new Intl.DateTimeFormat(locale, { dateStyle, timeZone: 'UTC' }),
  );
  fc.assert(
    fc.property(fc.integer({ min: 0, max: 30_000 }), fc.constantFrom(...formats), (days, format) => {
      const day = new Date(days * 86_400_000);
      expect([format.format(day), readDate(format.format(day), { locale })]).toEqual([
        format.format(day),
        day,
      ]);
    }),
    { seed: 1, numRuns: 60 },
  );
});

test.each([
  ['14 มีนาคม 2567', { locale: 'th-TH' }, '2024-03-14'],
  ['14 มี.ค. พ.ศ. 2567', {}, '2024-03-14'],
  ['14/3/67', { locale: 'th' }, '2024-03-14'],
  ['14 มีนาคม 2024', { locale: 'th' }, '2024-03-14'],
  ['5 listopada 2024', { locale: 'hr' }, '2024-10-05'],
  ['5 listopada 2024', { locale: 'pl' }, '2024-11-05'],
  ['5. märtsil 2024', { locale: 'et' }, '2024-03-05'],
  ['2024ko martxoaren 5a', { locale: 'eu' }, '2024-03-05'],
  ['5 Febr. 2024', {}, '2024-02-05'],
  ['5 нояб. 2024', {}, '2024-11-05'],
  ['14 October 1066', {}, '1066-10-14'],
  ['2024年3月14日 晚8:30', {}, '2024-03-14T20:30Z'],
  ['2024年3月14日 晚上12点', {}, '2024-03-15'],
  ['2024年3月14日 凌晨12:10', {}, '2024-03-14T00:10Z'],
  ['2024年3月14日 中午1点半', {}, '2024-03-14T13:30Z'],
  ['14 марта 2024, 8:30 вечера', {}, '2024-03-14T20:30Z'],
  ['14 مارس 2024 8:30 م', {}, '2024-03-14T20:30Z'],
  ['14 de marzo de 2024, 8:30 de la noche', {}, '2024-03-14T20:30Z'],
  ['8:30 du 14 mars 2024', {}, '2024-03-14T08:30Z'],
])('reads %s with %j', (text, options, expected) => {
  expect(iso(text, options)).toBe(new Date(expected).toISOString());
});

test.each([
  '14/3/2567',
  '1402/12/24',
  '۲۴ اسفند ۱۴۰۲',
  '1445-09-04',
  'R6.3.14',
  '令和6年3月14日',
  'Julian 5, 2024',
])('does not take "%s" for a Gregorian date', (text) => {
  expect([iso(text), iso(text, { locale: 'ja' })]).toEqual([undefined, undefined]);
});

test('the language of the page tells which month a name means', () => {
  const on = (lang) => date('p')(readHtml(`<html ${lang}><p>5 listopada 2024`));
  expect([on('lang=hr'), on('lang=pl')]).toEqual([new Date('2024-10-05'), new Date('2024-11-05')]);
  expect(() => on('')).toThrow(/could be 5 November 2024 or 5 October 2024/);
});

const now = new Date('2025-03-31T12:00Z');

test.each([
  ...[
    '3 days ago',
    'vor 3 Tagen',
    'il y a 3 jours',
    'hace 3 días',
    'há 3 dias',
    '3 дня назад',
    '3日前',
    '3天前',
    '3일 전',
  ].map((text) => [text, '2025-03-28T12:00Z']),
  ...['Yesterday', 'gestern', 'hier', 'ayer', 'вчера', '昨日', '昨天', 'a day ago'].map((text) => [
    text,
    '2025-03-30T12:00Z',
  ]),
  ['12 comments, posted 5 mins ago', '2025-03-31T11:55Z'],
  ['vor einer Stunde', '2025-03-31T11:00Z'],
  ['1 hour and 30 minutes ago', '2025-03-31T10:30Z'],
  ['in 2 weeks', '2025-04-14T12:00Z'],
  ['1 month ago', '2025-02-28T12:00Z'],
  ['Yesterday at 9:15 pm', '2025-03-30T21:15Z'],
  ['gestern, 18:30 Uhr', '2025-03-30T18:30Z'],
  ['4 March 2025 (27 days ago)', '2025-03-04'],
])('reads %s when it knows the time', (text, expected) => {
  expect(iso(text, { now })).toBe(new Date(expected).toISOString());
});

test('a relative day is that of the time zone', () => {
  expect(iso('today 08:00', { now, timeZone: 'Pacific/Auckland' })).toBe('2025-03-31T19:00:00.000Z');
});

test.each(['3 days', 'Klicken Sie hier', '1.5 hours ago', '99999999999999 years ago'])(
  '"%s" is no relative date',
  (text) => {
    expect(iso(text, { now })).toBeUndefined();
  },
);
