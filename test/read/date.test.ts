import fc from 'fast-check';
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
      const date = new Date(days * 86_400_000);
      expect([format.format(date), readDate(format.format(date), { locale })]).toEqual([
        format.format(date),
        date,
      ]);
    }),
    { seed: 1, numRuns: 60 },
  );
});
