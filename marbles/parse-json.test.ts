import { of } from 'rxjs';
import { parseJson } from 'rxscrape';
import { z } from 'zod';
import { worksItemByItem } from './item-by-item.js';
import { marbles, pageOf } from './support.js';

const json = (body) => pageOf(body, 'application/json');
const good = { a: json('\ufeff{"name":"a"}'), b: pageOf(')]}\',\n{"name":"b"}') };
const show = ({ name }) => name;

describe('without a schema', () =>
  worksItemByItem({
    build: parseJson,
    inputs: { ...good, x: json('{"name":') },
    show,
    code: 'invalid-document',
  }));

describe('with a schema', () => {
  const build = (options) => parseJson(z.object({ name: z.string() }), options);
  worksItemByItem({ build, inputs: { ...good, x: json('{"name":1}') }, show, code: 'validation' });
});

test.each([
  [json('<!doctype html><p>Log in'), 'wrong-content-type', 'login or error page'],
  [json(''), 'invalid-document', 'the body is empty'],
  [json('{"token": hunter2}'), 'invalid-document', /Unexpected token 'h'$/],
])('explains failure %#', (page, code, words) =>
  marbles(({ expectObservable }) => {
    expectObservable(of(page).pipe(parseJson())).toBe(
      '#',
      {},
      expect.objectContaining({ code, message: expect.stringMatching(words) }),
    );
  })(),
);
