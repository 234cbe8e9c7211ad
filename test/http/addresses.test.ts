import { of } from 'rxjs';
import { paginate } from 'rxscrape';
import { fakeTransport } from 'rxscrape/testing';
import { isPublicAddress } from '../../src/http/addresses.js';
import { createDial } from '../../src/http/network/dial.js';
import { redirect, serve } from '../support/server.js';
import { errorLike, failure, open } from '../support/session.js';

test('tells public addresses from private ones', () => {
  const publics = [
    '93.184.216.34',
    '2606:2800:220:1::1',
    '::ffff:93.184.216.34',
    '64:ff9b::5db8:d822',
    '2002:5db8:d822::',
  ];
  const privates = [
    ...[
      '127.0.0.1',
      '0.0.0.0',
      '10.1.2.3',
      '172.31.0.1',
      '192.168.0.1',
      '169.254.1.1',
      '100.64.0.1',
      '198.18.0.1',
      '224.0.0.1',
      '255.255.255.255',
    ],
    ...[
      '::',
      '::1',
      'fe80::1',
      'fe80::1%eth0',
      'fd00::1',
      'fec0::1',
      'ff02::1',
      '::ffff:7f00:1',
      '::7f00:1',
      '64:ff9b::a00:1',
      '64:ff9b:1::1',
      '2002:c0a8:1::',
      '2001::1',
      'junk',
    ],
  ];
  expect([...publics, ...privates].filter(isPublicAddress)).toEqual(publics);
});

describe('through the fake transport', () => {
  const SHOP = 'https://shop.example/';

  test.each([
    '127.0.0.1',
    '2130706433',
    '0x7f.1',
    '[::1]',
    '[::ffff:10.0.0.1]',
    '192.168.1.1:8080',
    'localhost',
    'app.localhost.',
  ])('a public site cannot lead to %s, though the caller can name it', async (host) => {
    const transport = fakeTransport({ [SHOP]: redirect(`http://${host}/`), '*': 'inside' });
    expect(await open({ transport }).fail(SHOP)).toEqual(
      errorLike('private-address', "privateAddresses: 'allow'"),
    );
    expect(transport.requests.map(({ url }) => url)).toEqual([`${SHOP}robots.txt`, SHOP]);
    expect((await open({ transport }).get(`http://${host}/`)).text()).toBe('inside');
    expect((await open({ transport, privateAddresses: 'allow' }).get(SHOP)).text()).toBe('inside');
    expect(await open({ transport, privateAddresses: 'deny' }).fail(`http://${host}/`)).toEqual(
      errorLike('private-address'),
    );
  });

  test.each([
    ['a refresh', { '/': '<meta http-equiv=refresh content="0;url=http://127.0.0.1/x">' }],
    ['a next link', { '/': '<a rel=next href="http://127.0.0.1/x"></a>' }],
    ['its robots.txt', { '/robots.txt': redirect('http://127.0.0.1/x') }],
  ])('nor by %s', async (_, routes) => {
    const transport = fakeTransport(routes);
    expect(await failure(of(SHOP).pipe(paginate(open({ transport }).session)))).toEqual(
      errorLike('private-address'),
    );
    expect(transport.requests.filter(({ url }) => url.includes('127'))).toEqual([]);
  });

  test('a public site cannot lead to a name at a private address, even when its page is cached', async () => {
    const WIKI = 'https://wiki.example/';
    const transport = fakeTransport({
      [SHOP]: redirect(WIKI),
      [WIKI]: { body: 'inside', address: '10.0.0.5', headers: { 'cache-control': 'max-age=600' } },
    });
    const { get, fail } = open({ transport, cache: true });
    expect(await fail(SHOP)).toEqual(errorLike('private-address'));
    expect((await get(WIKI)).text()).toBe('inside');
    expect(await fail(SHOP)).toEqual(errorLike('private-address'));
  });

  test('a site is judged by the address that answered, and one public hop taints the rest', async () => {
    const transport = fakeTransport({
      'http://wiki.example/in': { ...redirect('http://127.0.0.1/'), address: '10.0.0.5' },
      'http://wiki.example/out': { ...redirect(SHOP), address: '10.0.0.5' },
      [SHOP]: { ...redirect('http://127.0.0.1/'), address: '93.184.216.34' },
      '*': 'inside',
    });
    const { get, fail } = open({ transport });
    expect((await get('http://wiki.example/in')).text()).toBe('inside');
    expect(await fail('http://wiki.example/out')).toEqual(errorLike('private-address'));
  });
});

describe('on loopback', () => {
  test('one private site may lead to another, unless denied', async () => {
    const other = await serve({ '/': 'ok' });
    const site = await serve({ '/': redirect(other.url) });
    expect(await open({ privateAddresses: 'deny' }).fail(site.url)).toEqual(errorLike('private-address'));
    expect(site.connections).toBe(0);
    expect((await open().get(site.url)).lineage.via).toBe('private');
  });

  test('a name is judged by what it resolves to, before connecting', async () => {
    const site = await serve({});
    const dial = createDial({ http2: false, timeout: { connectMs: 5000 } });
    const route = { url: new URL(`http://localhost:${site.port}/`), proxy: undefined };
    await expect(dial({ ...route, publicOnly: true }, new AbortController().signal)).rejects.toEqual(
      errorLike('private-address'),
    );
    expect(site.connections).toBe(0);
    const socket = await dial({ ...route, publicOnly: false }, new AbortController().signal);
    expect(socket.remoteAddress).toBe('127.0.0.1');
    socket.destroy();
  });
});
