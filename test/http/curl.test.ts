import { execFileSync } from 'node:child_process';
import { toCurl } from '../../src/http/curl.js';

/** What a shell hands to curl: its arguments, then its input. */
const run = (command) =>
  execFileSync('sh', ['-c', `curl() { printf '%s\\0' "$@"; cat; }; ${command}`], { input: '' })
    .toString('latin1')
    .split('\0')
    .slice(2);

test('every word survives the shell as it is', () => {
  const awkward = `it's $(echo no) \`x\` "q" \\ !`;
  const command = toCurl({
    url: "https://a.example/it's?a=[1]&b",
    headers: { 'user-agent': awkward, accept: '' },
    body: `@file\n${awkward}`,
  });
  expect(run(command)).toEqual([
    ...[
      '-X',
      'POST',
      '-H',
      `user-agent: ${awkward}`,
      '-H',
      'accept;',
      '-H',
      'content-type: text/plain;charset=UTF-8',
    ],
    ...['--data-raw', `@file\n${awkward}`, "https://a.example/it's?a=[1]&b", ''],
  ]);
});

test('bytes go through a pipe', () => {
  expect(run(toCurl({ url: 'https://a.example/', body: Buffer.from([255, 27, 1]) })).at(-1)).toBe(
    '\xff\x1b\x01',
  );
});

test.each([
  { form: { user: 'ada', password: 'hunter2' } },
  { json: { user: 'ada', auth: { token: 'hunter"2' } } },
])('masks secrets unless asked: %j', (body) => {
  const target = {
    url: 'https://bob:hunter2@a.example/?key=hunter2',
    headers: { 'x-shop': 'hunter2' },
    ...body,
  };
  expect(toCurl(target)).toMatch(/ada/);
  expect(toCurl(target)).not.toMatch(/hunter|Ym9i/);
  expect(toCurl(target, { secrets: 'show' }).match(/hunter/g)).toHaveLength(3);
});

test('shows a request event', () => {
  const event = {
    type: 'request',
    url: 'https://a.example/',
    method: 'HEAD',
    headers: {},
    attempt: 1,
    queuedMs: 0,
    at: 0,
  } as const;
  expect(toCurl(event)).toBe("curl --globoff --compressed --head 'https://a.example/'");
});
