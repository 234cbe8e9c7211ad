import { EMPTY } from 'rxjs';
import { fakeTransport } from 'rxscrape/testing';
import { errorLike, open } from '../support/session.js';

test('takes the most specific route', async () => {
  const routes = {
    'https://a.example/x?q=1': 'url',
    '/x?q=2': 'query',
    'POST /x': 'post',
    '/x': 'path',
    '/menü': 'escaped',
    '*': 'rest',
  };
  const { get } = open({ transport: fakeTransport(routes) });
  const targets = ['/x?q=1#top', '/x?q=2', '/x?q=3', '/menü', '/y'].map((path) => `https://a.example${path}`);
  const pages = await Promise.all(
    [...targets, { url: 'https://a.example/x', json: 1 }].map((target) => get(target)),
  );
  expect(pages.map((page) => page.text())).toEqual(['url', 'query', 'path', 'escaped', 'rest', 'post']);
});

test('answers with JSON, statuses and errors, and remembers what it was asked', async () => {
  const transport = fakeTransport({ '/': [{ json: [1] }, 418, new Error('boom'), EMPTY] });
  const { get, fail } = open({ transport, robots: 'ignore' });
  const url = 'https://a.example/';
  expect((await get(url)).headers['content-type']).toBe('application/json');
  expect([await fail(url), await fail(url), await fail(url), await fail(`${url}other`)]).toEqual([
    errorLike('http-status', '418'),
    errorLike('connection', 'boom'),
    errorLike('unexpected', 'without a reply'),
    errorLike('http-status', '404'),
  ]);
  expect(transport.requests[0]).toMatchObject({
    url,
    method: 'GET',
    headers: { 'user-agent': expect.any(String) },
  });
});

test('refuses a key that could never match', () =>
  expect(() => fakeTransport({ 'shop.example/a': 200 })).toThrow('must be a URL'));
