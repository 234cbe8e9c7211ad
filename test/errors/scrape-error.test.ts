import { inspect } from 'node:util';
import { ScrapeError } from 'rxscrape';

test.each([
  ['https://ada:hunter2@a.example/x', 'https://REDACTED@a.example/x'],
  ['https://ada:hun@ter2@a.example/x', 'https://REDACTED@a.example/x'],
  ['postgres://ada:hun/ter#2@a.example/x', 'postgres://REDACTED@a.example/x'],
  ['https://a.example/?api_key=hunter2&q=1', 'https://a.example/?api_key=REDACTED&q=1'],
  ['https://a.example/#access_token=hunter2', 'https://a.example/#access_token=REDACTED'],
  [
    'https://a.example/x;jsessionid=hunter2?X-Amz-Signature=hunter2',
    'https://a.example/x;jsessionid=REDACTED',
  ],
  ['https://a.example/?next=/api?token=hunter2&q=1', 'https://a.example/?next=/api?token=REDACTED&q=1'],
  [
    'https://a.example/?r=%2F%3Fa%3D1%26key%3Dhunter2%26b%3D2',
    'https://a.example/?r=%2F%3Fa%3D1%26key%3DREDACTED%26b%3D2',
  ],
  ['https://a.example:8080/@ada?author=ada&keyword=k', 'https://a.example:8080/@ada?author=ada&keyword=k'],
])('%s is shown as %s', (url, shown) => {
  const error = new ScrapeError('connection', `lost ${url} midway`, { url });
  expect([error.url, error.message]).toEqual([shown, `lost ${shown} midway`]);
});

test('logging an error does not show its response', () => {
  const response = {
    url: '',
    status: 500,
    headers: { 'set-cookie': 'id=hunter2' },
    body: new Uint8Array(),
    text: () => '',
  };
  const error = new ScrapeError('http-status', 'failed', { response });
  expect([error.status, error.response]).toEqual([500, response]);
  expect(inspect(error) + JSON.stringify(error)).not.toContain('hunter2');
});
