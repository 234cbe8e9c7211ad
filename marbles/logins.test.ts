import { from, map, merge, mergeMap, NEVER, pipe, timer, type Observable } from 'rxjs';
import { fetchPages, formLogin, jsonLogin, pipelineLogin, submitForm, totp } from 'rxscrape';
import { bodies, fakeSession, marbles, timeline, urls } from './support.js';

const A = 'https://a.example';
const FORM = '<form method=post action=/session><input name=user><input type=password name=pass></form>';
const IN = '<a class=out>Log out</a>';
const TO_LOGIN = { status: 302, headers: { location: '/login?next=x' } };
const options = { url: `${A}/login`, fields: { user: 'u', pass: 'p' }, loggedIn: '.out' };

const after = (ms, answer) => timer(ms).pipe(map(() => answer));
const at = (ms, source: Observable<unknown>) => timer(ms).pipe(mergeMap(() => source));
const texts = (pages$, now) => timeline(bodies(pages$), now);
const count = (sent: string[], path) => sent.filter((each) => each.startsWith(`${path}@`)).length;

/** Routes of a site whose n-th login sets the cookie `id=n`. */
function site(routes, ms = 1) {
  let logins = 0;
  return {
    '/login': FORM,
    'POST /session': () => after(ms, { headers: { 'set-cookie': `id=${++logins}` }, body: IN }),
    ...routes,
  };
}
const from2nd =
  (otherwise: object | number | string = TO_LOGIN) =>
  (request) =>
    after(1, request.headers.cookie === 'id=1' ? otherwise : 'a');

describe('formLogin', () => {
  test(
    'logs in once, on subscribe, and holds back only its own origin',
    marbles(({ expectObservable }) => {
      const { session, sent } = fakeSession(
        site({ '/1': after(1, 'a'), '/2': after(2, 'b'), '/3': 'c' }, 3),
        {
          auth: formLogin(options),
        },
      );
      const pages$ = from([...urls(2), 'https://b.example/3']).pipe(fetchPages(session));
      expectObservable(bodies(pages$), '-^').toBe('-c---a(b|)');
      return () =>
        expect(sent()).toEqual(['/login@1', '/session@1', 'https://b.example/3@1', '/1@4', '/2@4']);
    }),
  );

  test(
    'the last to unsubscribe aborts the login, and the next request starts afresh',
    marbles(({ cold, expectObservable, expectSubscriptions }) => {
      const answer = cold('-----a', { a: IN });
      const { session } = fakeSession(site({ 'POST /session': answer, '/1': 'a' }), {
        auth: formLogin(options),
      });
      const page$ = bodies(session.request(`${A}/1`));
      expectObservable(page$, '^-!').toBe('');
      expectObservable(page$, '-^-!').toBe('');
      expectObservable(page$, '----^').toBe('---------(a|)');
      expectSubscriptions(answer.subscriptions).toBe(['^--!', '----^----!']);
    }),
  );

  test.each([
    ['a redirect', TO_LOGIN],
    ['a 401', 401],
    ['a refresh', '<meta http-equiv=refresh content="0;url=/login/">'],
    ['the form in place of the page', FORM],
    ['what loggedOut finds', { status: 403, body: '<p class=expired>' }],
  ])('notices %s, with one slot for everything', (_, refusal) =>
    marbles(({ now }) => {
      const auth = formLogin({ ...options, loggedOut: '.expired' });
      const { session, sent } = fakeSession(site({ '*': from2nd(refusal) }), {
        auth,
        concurrency: 1,
        cache: true,
      });
      const log = texts(from(urls(3)).pipe(fetchPages(session)), now);
      return () => {
        expect(log).toEqual(['a@4', 'a@5', 'a@6', '|@6']);
        expect(count(sent(), '/session')).toBe(2);
      };
    })(),
  );

  test(
    'takes queued requests back when the login is lost, so they do not go out in vain',
    marbles(({ now }) => {
      const { session, sent } = fakeSession(site({ '*': from2nd() }), {
        auth: formLogin(options),
        perHost: { intervalMs: 10 },
      });
      texts(from(urls(3)).pipe(fetchPages(session)), now);
      const paths = () => sent().map((each) => each.replace(/@.*/, ''));
      return () =>
        expect(paths()).toEqual(['/login', '/session', '/1', '/login', '/session', '/2', '/3', '/1']);
    }),
  );

  test(
    'a late refusal reuses the new login, and its cookie does not displace it',
    marbles(({ now }) => {
      const late = { status: 302, headers: { location: '/login', 'set-cookie': 'id=guest' } };
      const slow = ({ headers }) => (headers.cookie === 'id=1' ? after(50, late) : headers.cookie);
      const { session, sent } = fakeSession(site({ '/1': from2nd(), '/2': slow }), {
        auth: formLogin(options),
      });
      const log = texts(from(urls(2)).pipe(fetchPages(session)), now);
      return () => expect([log, count(sent(), '/session')]).toEqual([['a@4', 'id=2@51', '|@51'], 2]);
    }),
  );

  test(
    'replays from the first hop, but not a POST that was answered',
    marbles(({ now }) => {
      const routes = () =>
        site({
          '/1': ({ headers }) =>
            headers.cookie === 'id=1' ? { status: 302, headers: { location: '/gate' } } : 'a',
          '/gate': TO_LOGIN,
        });
      const one = (target) => fakeSession(routes(), { auth: formLogin(options) }).session.request(target);
      const logs = [`${A}/1`, { url: `${A}/1`, form: {} }].map((target) => texts(one(target), now));
      return () => expect(logs).toEqual([['a@2', '|@2'], ['!login-failed@1']]);
    }),
  );

  test(
    'a page that always refuses costs one more login, and no loop',
    marbles(({ now }) => {
      const { session, sent } = fakeSession(site({ '/1': 401 }), { auth: formLogin(options) });
      const log = texts(session.request(`${A}/1`), now);
      return () =>
        expect([log, count(sent(), '/session'), count(sent(), '/1')]).toEqual([['!login-failed@2'], 2, 2]);
    }),
  );

  test.each([[FORM], [401], [422]])('a wrong password, answered with %j, is sent once', (answer) =>
    marbles(({ now }) => {
      const { session, sent } = fakeSession(site({ 'POST /session': after(1, answer) }), {
        auth: formLogin(options),
      });
      const logs = [0, 0, 1e9].map((ms) => texts(at(ms, session.request(`${A}/1`)), now));
      return () => {
        expect(logs.flat()).toEqual(['!login-failed@1', '!login-failed@1', '!login-failed@1000000000']);
        expect(sent()).toEqual(['/login@0', '/session@0']);
      };
    })(),
  );

  test(
    'a password that has worked gets one more try, a quarter of an hour later',
    marbles(({ now }) => {
      const { session, sent } = fakeSession(site({ 'POST /session': [IN, FORM], '/1': 401 }), {
        auth: formLogin(options),
      });
      for (const ms of [0, 899_999, 900_000, 1e9]) texts(at(ms, session.request(`${A}/1`)), now);
      const tries = () => sent().filter((each) => each.startsWith('/session'));
      return () => expect(tries()).toEqual(['/session@0', '/session@0', '/session@900000']);
    }),
  );

  test(
    'an outage is retried once for all who wait, from the form on',
    marbles(({ now }) => {
      const { session, sent } = fakeSession(site({ 'POST /session': [502, IN], '*': 'a' }), {
        auth: formLogin(options),
      });
      texts(from(urls(2)).pipe(fetchPages(session)), now);
      const expected = ['/login@0', '/session@0', '/login@1000', '/session@1000', '/1@1000', '/2@1000'];
      return () => expect(sent()).toEqual(expected);
    }),
  );

  test(
    'robots.txt does not apply to the login, but does to pages',
    marbles(({ now }) => {
      const routes = site({ '/robots.txt': 'User-agent: *\nDisallow: /\nAllow: /1', '/1': from2nd() });
      const { session } = fakeSession(routes, { auth: formLogin(options) });
      const logs = urls(2).map((url) => texts(session.request(url), now));
      return () => expect(logs).toEqual([['a@4', '|@4'], ['!robots-disallowed@0']]);
    }),
  );

  test(
    'a home page that holds the form is no sign of expiry once logged in',
    marbles(({ now }) => {
      const home = { status: 302, headers: { location: '/', 'set-cookie': 'id=1' } };
      const routes = { '/': ({ headers }) => (headers.cookie ? IN : FORM), '/session': home, '/1': home };
      const { session, sent } = fakeSession(routes, { auth: formLogin({ ...options, url: A }) });
      const log = texts(session.request(`${A}/1`), now);
      return () => expect([log[0], count(sent(), '/session')]).toEqual([`${IN}@0`, 1]);
    }),
  );
});

describe('pipelineLogin', () => {
  // The key and codes are those of RFC 6238, appendix B.
  const secret = 'GEZD GNBV GY3T QOJQ gezd gnbv gy3t qojq';

  test(
    'takes a second step with a one-time code',
    marbles(({ now }) => {
      const routes = site({
        'POST /session': after(59_000, '<form method=post action=/otp><input name=code></form>'),
        'POST /otp': ({ body }) => (String(body) === 'code=287082' ? IN : 'wrong'),
        '/1': 'a',
      });
      const steps = (session) =>
        pipe(
          submitForm(session, { fields: options.fields }),
          submitForm(session, { fields: () => ({ code: totp(secret, { at: now() }) }) }),
        );
      const auth = pipelineLogin({ url: options.url, loggedIn: '.out', steps });
      const log = texts(fakeSession(routes, { auth, concurrency: 1 }).session.request(`${A}/1`), now);
      return () => expect(log).toEqual(['a@59000', '|@59000']);
    }),
  );

  test(
    'steps that never end run out of time',
    marbles(({ now }) => {
      const auth = pipelineLogin({ url: options.url, loggedIn: '.out', steps: () => () => NEVER });
      const log = texts(fakeSession(site({}), { auth }).session.request(`${A}/1`), now);
      return () => expect(log).toEqual(['!login-failed@300000']);
    }),
  );
});

describe('jsonLogin', () => {
  const auth = () => jsonLogin({ url: `${A}/login`, json: { pass: 'p' }, refreshUrl: `${A}/refresh` });

  /** An API whose clock is years off, and whose refresh tokens work once. */
  function api(now, lifeS, ms = 1) {
    const state = { serial: 0, until: 0, token: '', refusals: 0 };
    function issue() {
      const claims = { iat: 1e9, exp: 1e9 + lifeS, serial: ++state.serial };
      state.token = `e30.${Buffer.from(JSON.stringify(claims)).toString('base64url')}.x`;
      state.until = now() + lifeS * 1000;
      return after(ms, { json: { data: { accessToken: state.token, refreshToken: `r${state.serial}` } } });
    }
    const routes = {
      'POST /login': issue,
      'POST /refresh': ({ body }) => (JSON.parse(body).refreshToken === `r${state.serial}` ? issue() : 401),
      '*': ({ headers }) => {
        const holds = headers.authorization === `Bearer ${state.token}` && now() < state.until;
        if (!holds) state.refusals++;
        return after(ms, holds ? 'a' : 401);
      },
    };
    return { state, routes };
  }

  test(
    'renews a two-second token ahead of its expiry, though the queue is far longer',
    marbles(({ now }) => {
      const { state, routes } = api(now, 2, 100);
      const { session, sent } = fakeSession(routes, { auth: auth(), concurrency: 1 });
      const log = texts(from(urls(50)).pipe(fetchPages(session)), now);
      return () => {
        expect([log.length, log.at(-1), state.refusals]).toEqual([51, '|@5500', 0]);
        expect([count(sent(), '/login'), count(sent(), '/refresh')]).toEqual([1, 4]);
      };
    }),
  );

  test(
    'ends, if a token cannot outlast the wait for its host',
    marbles(({ now }) => {
      const { session } = fakeSession(api(now, 1).routes, { auth: auth(), perHost: { intervalMs: 5000 } });
      const log = texts(session.request(`${A}/1`), now);
      return () => expect(log).toEqual([expect.stringContaining('!login-failed')]);
    }),
  );

  test(
    'thirty 401s cause one refresh and one replay each, and an idle session renews nothing',
    marbles(({ now }) => {
      const { state, routes } = api(now, 3600);
      const { session, sent, events } = fakeSession(routes, {
        auth: auth(),
        concurrency: 30,
        perHost: { concurrency: 30 },
      });
      timer(5).subscribe(() => (state.token = 'revoked'));
      const log = texts(
        merge(session.request(`${A}/0`), at(10, from(urls(30)).pipe(fetchPages(session)))),
        now,
      );
      return () => {
        expect([log.length, state.refusals, sent().length, now()]).toEqual([32, 30, 63, 13]);
        expect(events.flatMap((event) => (event.type === 'login' ? event.reason : []))).toEqual([
          'first',
          'refused',
        ]);
      };
    }),
  );

  test(
    'logs in again when the refresh token is refused, and forgets a refresh that broke',
    marbles(({ now }) => {
      const routes = { ...api(now, 2).routes, 'POST /refresh': [500, 401] };
      const { session, sent } = fakeSession(routes, { auth: auth(), retry: false });
      const logs = [0, 5000, 6000].map((ms) => texts(at(ms, session.request(`${A}/1`)), now));
      return () => {
        expect(logs.map(([first]) => first)).toEqual(['a@2', '!http-status@5000', 'a@6002']);
        expect(count(sent(), '/login')).toBe(2);
      };
    }),
  );

  test(
    'two sessions with one jar share a renewal, and two logins of one origin do not wait for each other',
    marbles(({ now }) => {
      const { state, routes } = api(now, 60);
      const both = { ...site({}), ...routes };
      const first = fakeSession(both, { auth: [auth(), formLogin(options)] });
      const second = fakeSession(both, { auth: auth(), cookies: first.session.cookies });
      const logs = [first, second].map(({ session }) => texts(session.request(`${A}/1`), now));
      return () => expect([logs.flat(), state.serial]).toEqual([['a@3', '|@3', 'a@2', '|@2'], 1]);
    }),
  );
});
