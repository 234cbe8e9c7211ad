import { mkdtemp, readdir, readFile, rm, stat, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { inspect } from 'node:util';
import { createCookieJar, formLogin, jsonLogin } from 'rxscrape';
import { fakeTransport } from 'rxscrape/testing';
import { serve } from '../../support/server.js';
import { errorLike, open } from '../../support/session.js';

const later = new Date('2100-01-01T00:00:00Z');
const names = (cookies) => cookies.map(({ name }) => name);

describe('a cookie jar', () => {
  test('gives every attribute of a cookie, and takes it back', () => {
    const jar = createCookieJar();
    jar.receive(
      'https://www.shop.example/a/b',
      `id=7; Domain=shop.example; Secure; HttpOnly; SameSite=Lax; Expires=${later.toUTCString()}`,
    );
    const cookie = {
      name: 'id',
      value: '7',
      domain: 'shop.example',
      hostOnly: false,
      path: '/a',
      expires: later,
      secure: true,
      httpOnly: true,
      sameSite: 'lax',
    };
    expect(jar.get()).toEqual([cookie]);
    const other = createCookieJar();
    for (const each of jar.get()) other.set(each);
    expect(other.get('https://img.shop.example/a/c')).toEqual([cookie]);
    expect(other.get('http://img.shop.example/a/c')).toEqual([]);
  });

  test('sets for a host, or with a dot for its subdomains too', () => {
    const jar = createCookieJar();
    jar.set({ name: 'host', value: '1', domain: 'Shop.example' });
    jar.set({ name: 'wide', value: '2', domain: '.shop.example' });
    jar.set({ name: 'gone', value: '3', domain: 'shop.example', expires: new Date(1) });
    for (const domain of ['localhost', '127.0.0.1', '[::1]', 'bücher.example']) {
      jar.set({ name: 'own', value: '4', domain });
      expect(jar.header(`http://${domain}:8080/`)).toBe('own=4');
    }
    expect(names(jar.get())).not.toContain('gone');
    expect(jar.header('https://shop.example/')).toBe('host=1; wide=2');
    expect(jar.header('https://www.shop.example/')).toBe('wide=2');
  });

  test('deletes by name, domain or cookie, and clears', () => {
    const jar = createCookieJar();
    for (const domain of ['a.example', 'b.example'])
      for (const name of ['x', 'y', 'z']) jar.set({ name, value: '1', domain });
    expect([jar.delete({ name: 'x' }), jar.delete({ domain: '.B.example' })]).toEqual([2, 2]);
    expect(jar.delete(jar.get()[0]!)).toBe(1);
    expect(() => jar.delete({})).toThrow(errorLike('invalid-option', 'clear()'));
    expect(names(jar.get())).toEqual(['z']);
    jar.clear();
    expect(jar.get()).toEqual([]);
  });

  test.each([
    [{ value: 'a; admin=1' }, 'value'],
    [{ value: 'a\r\nX: 1' }, 'value'],
    [{ name: 'a=b' }, 'name'],
    [{ domain: 'https://shop.example' }, 'domain'],
    [{ domain: 'localhost:3000' }, 'domain'],
    [{ expires: new Date(NaN) }, 'expires'],
  ])('refuses %j', (change, option) => {
    const set = () => createCookieJar().set({ name: 'a', value: '1', domain: 'a.example', ...change });
    expect(set).toThrow(errorLike('invalid-option', `"${option}"`));
  });

  test('is a session’s own, unless it is handed one or none', async () => {
    const site = await serve({
      '/set': { headers: { 'set-cookie': 'id=7' } },
      '/': ({ headers }) => headers.cookie ?? 'none',
    });
    const first = open();
    const second = open();
    const none = open({ cookies: false });
    const sharing = open({ cookies: first.session.cookies });
    await Promise.all([first, none].map(({ get }) => get(`${site.url}/set`)));
    const pages = await Promise.all([first, second, none, sharing].map(({ get }) => get(site.url)));
    expect(pages.map((page) => page.text())).toEqual(['id=7', 'none', 'none', 'id=7']);
  });
});

describe('a cookie file', () => {
  const sample = (name) => new URL(`files/${name}.json`, import.meta.url);
  let folder: string;
  beforeEach(async () => (folder = await mkdtemp(join(tmpdir(), 'rxscrape-'))));
  afterEach(() => rm(folder, { recursive: true }));

  async function fileOf(content) {
    await writeFile(join(folder, 'given'), content);
    return join(folder, 'given');
  }

  // Every later version must open these two files, so never write them anew.
  test.each([
    ['version-1', {}],
    ['version-1-encrypted', { passphrase: 'sésame'.normalize('NFD') }],
  ])('%s gives its cookies, and its logins go on', async (name, options) => {
    const transport = fakeTransport({ '/a': ({ headers }) => `${headers.cookie} ${headers.authorization}` });
    const auth = [
      jsonLogin({ url: 'https://shop.example/api/login', json: {} }),
      formLogin({ url: 'https://shop.example/login', fields: {}, loggedIn: '.out' }),
    ];
    const { session, get, fail } = open({ transport, auth });
    expect(await session.cookies.load(sample(name), options)).toBe(true);
    expect(session.cookies.get()).toEqual([
      {
        name: 'id',
        value: '7',
        domain: 'shop.example',
        hostOnly: true,
        path: '/',
        secure: false,
        httpOnly: true,
      },
      {
        name: 'theme',
        value: 'dark',
        domain: 'shop.example',
        hostOnly: false,
        path: '/a',
        expires: later,
        secure: true,
        httpOnly: false,
        sameSite: 'lax',
      },
    ]);
    expect((await get('https://shop.example/a')).text()).toBe('theme=dark; id=7 Bearer sample-token');
    session.cookies.clear();
    expect(await fail('https://shop.example/a')).toEqual(errorLike('login-failed', '/api/login'));
  });

  test('is private, sealed, and holds what was saved last', async () => {
    const jar = createCookieJar();
    await jar.load(sample('version-1'));
    const path = join(folder, 'new', 'jar.json');
    const plain = join(folder, 'plain.json');
    const first = jar.save(path, { passphrase: 'p' });
    jar.receive('http://[::1]/', 'odd name="caf\xc3\xa9"');
    await Promise.all([first, jar.save(path, { passphrase: 'p' })]);
    expect([(await stat(path)).mode & 0o777, await readdir(join(folder, 'new'))]).toEqual([
      0o600,
      ['jar.json'],
    ]);
    expect(await readFile(path, 'utf8')).not.toMatch(/sample-|shop\.example/);

    const other = createCookieJar();
    await other.load(path, { passphrase: 'p' });
    expect(other.get()).toEqual(jar.get());
    expect(other.get()).toHaveLength(3);
    await other.save(plain);
    const logins = async (file) => JSON.parse(await readFile(file, 'utf8')).logins;
    expect(await logins(plain)).toEqual(await logins(sample('version-1')));
  });

  test.each([
    ['version-1-encrypted', (text) => text, { passphrase: 'wrong' }, 'passphrase is wrong'],
    ['version-1-encrypted', (text) => text, {}, 'give its passphrase'],
    [
      'version-1-encrypted',
      (text) => text.replace('"data": "', '"data": "AAAA'),
      { passphrase: 'sésame' },
      'damaged',
    ],
    ['version-1', (text) => text.slice(0, -99), {}, 'cut short'],
    ['version-1', (text) => text.replace('2100-01', 'soon'), {}, 'cookie 2: "expires"'],
    ['version-1', (text) => text.replace('"version": 1', '"version": 2'), {}, 'upgrade'],
    ['version-1', () => '{ "name": "sample-package" }', {}, 'no cookie file'],
  ])(
    'that cannot be opened is neither half loaded nor overwritten (%#)',
    async (name, change, options, words) => {
      const text = change(await readFile(sample(name), 'utf8'));
      const jar = createCookieJar();
      const path = await fileOf(text);
      await expect(jar.load(path, options)).rejects.toEqual(errorLike('storage', words));
      await expect(jar.save(path, options)).rejects.toEqual(errorLike('storage', words));
      expect([jar.get(), await readFile(path, 'utf8')]).toEqual([[], text]);
    },
  );

  test('may be missing only on request, and a passphrase never', async () => {
    const jar = createCookieJar();
    const path = join(folder, 'none');
    expect(await jar.load(path, { optional: true })).toBe(false);
    await expect(jar.load(path)).rejects.toEqual(errorLike('storage', 'missing'));
    await expect(jar.save(path, { passphrase: undefined })).rejects.toEqual(
      errorLike('invalid-option', 'passphrase'),
    );
  });

  const TXT = [
    '# Netscape HTTP Cookie File',
    '',
    '#HttpOnly_.shop.example\tTRUE\t/\tTRUE\t4102444800\tid\ta b',
    'shop.example:8080\tFALSE\t/\tFALSE\t0\tcity\tKöln',
    'shop.example\tFALSE\t/\tFALSE\t1000\told\t1',
    'shop.example\tFALSE\t/\tFALSE\t\tempty\t',
  ].join('\n');

  test.each([
    ['as it is', TXT],
    ['with CRLF and a BOM', `\ufeff${TXT.replaceAll('\n', '\r\n')}\r\n`],
    [
      'with a comment in a legacy encoding',
      Buffer.concat([Buffer.from('# \xe9\n', 'latin1'), Buffer.from(TXT)]),
    ],
    ['in UTF-16', Buffer.from(`\ufeff${TXT}`, 'utf16le')],
    ['with spaces for tabs', TXT.replace('\t\t', '\t0\t').replaceAll('\t', '    ')],
  ])('may be a cookies.txt %s, which is never saved over', async (_, content) => {
    const jar = createCookieJar();
    const path = await fileOf(content);
    await jar.load(path);
    expect(jar.header('https://shop.example/')).toBe('id=a b; city=K\xc3\xb6ln; empty=');
    expect(jar.get('https://www.shop.example/')).toMatchObject([
      { httpOnly: true, secure: true, expires: later },
    ]);
    await expect(jar.save(path)).rejects.toEqual(errorLike('storage', 'another path'));
  });

  test('names the bad line of a cookies.txt, without showing it', async () => {
    const error = await createCookieJar()
      .load(await fileOf(`${TXT}\nid=s3cret`))
      .catch((thrown: unknown) => thrown);
    expect(error).toEqual(errorLike('storage', 'line 7'));
    expect(inspect(error)).not.toContain('s3cret');
  });
});
