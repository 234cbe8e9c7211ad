import { createCookieJar } from 'rxscrape';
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
    const [first, second, none] = [open(), open(), open({ cookies: false })];
    const sharing = open({ cookies: first.session.cookies });
    await Promise.all([first, none].map(({ get }) => get(`${site.url}/set`)));
    const pages = await Promise.all([first, second, none, sharing].map(({ get }) => get(site.url)));
    expect(pages.map((page) => page.text())).toEqual(['id=7', 'none', 'none', 'id=7']);
  });
});
