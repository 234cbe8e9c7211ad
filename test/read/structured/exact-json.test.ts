import { lastValueFrom, of } from 'rxjs';
import {
  createSession,
  parseJson,
  readEmbeddedJson,
  readHtml,
  readJsonLd,
  readProduct,
  streamJson,
  streamJsonLines,
} from 'rxscrape';
import { fakeTransport } from 'rxscrape/testing';

const ID = '7312345678901234567';
const json = `{"id":${ID},"low":-${ID},"safe":9007199254740991,"part":0.${ID},"text":"\\"${ID}"}`;
const expected = (exact) => ({
  id: exact(ID),
  low: exact(`-${ID}`),
  safe: 9007199254740991,
  part: Number(`0.${ID}`),
  text: `"${ID}`,
});

describe.each([
  [undefined, Number],
  ['string', String],
  ['bigint', BigInt],
] as const)('with bigIntegers: %s', (bigIntegers, exact) => {
  test('the operators agree', async () => {
    const url = 'https://a.example/';
    const session = createSession({
      transport: fakeTransport({ [`${url}one`]: json, [`${url}list`]: `[${json}]` }),
      robots: 'ignore',
    });
    const values = [
      session.request(`${url}one`).pipe(parseJson({ bigIntegers })),
      of(`${url}one`).pipe(streamJsonLines(session, { bigIntegers })),
      of(`${url}list`).pipe(streamJson(session, { bigIntegers })),
    ];
    for (const value$ of values) expect(await lastValueFrom(value$)).toEqual(expected(exact));
  });

  test('the readers agree', () => {
    const page = readHtml(
      `<script id=a type=application/json>${json}</script><script type=application/ld+json>${json},</script>
       <script>b = ${json}; c = JSON.parse(${JSON.stringify(json)})</script>`,
    );
    const values = [
      ...Object.values(readEmbeddedJson(page, { bigIntegers })),
      ...readJsonLd(page, { bigIntegers }),
    ];
    expect(values).toEqual(Array(4).fill(expected(exact)));
  });
});

test('a SKU that is written as a number keeps its digits', () => {
  const page = readHtml(`<script type=application/ld+json>{"@type":"Product","sku":${ID}}</script>`);
  expect(readProduct(page)?.sku).toBe(ID);
});

test('the payload of Next.js is decoded wherever its pieces end', () => {
  const text = 'Grüner\nTee';
  const payload =
    `1:I[7,["a.js"],""]\n:HL["a.css"]\n2:T${Buffer.byteLength(text).toString(16)},${text}` +
    `a:{"name":"Tea","price":"$$4","about":"$2","since":"$D2025-03-04","none":"$undefined","self":"$a"}\nb:{"cut`;
  for (let cut = 0; cut < payload.length; cut += 7) {
    const pieces = [payload.slice(0, cut), payload.slice(cut)].map(
      (piece) => `<script>self.__next_f.push(${JSON.stringify([1, piece])})</script>`,
    );
    const page = readHtml(`<script>(self.__next_f=self.__next_f||[]).push([0])</script>${pieces.join('')}`);
    expect(readEmbeddedJson(page)['__next_f.rows']).toEqual({
      2: text,
      a: { name: 'Tea', price: '$4', about: text, since: '2025-03-04', none: null, self: '$a' },
    });
  }
});
