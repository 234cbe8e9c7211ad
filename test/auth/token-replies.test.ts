import { firstValueFrom } from 'rxjs';
import { jsonLogin, oauthClientCredentials, oauthRefreshToken } from 'rxscrape';
import { serve } from '../support/server.js';
import { errorLike, open } from '../support/session.js';

const api = ({ headers }) => headers.authorization ?? { status: 401 };

test.each([
  { token_type: 'Bearer', scope: ['read', 'write'] },
  { token_type: null, scope: null, refresh_token: null, expires_in: null, id_token: null, error: null },
  {},
  { token_type: 'access_token', expires_in: '3600' },
  { expires_in: -1, refresh_token: '' },
])('a token reply with %j is accepted', async (fields) => {
  const site = await serve({ '/token': { json: { access_token: 't', ...fields } }, '/': api });
  const auth = oauthClientCredentials({
    origin: site.url,
    tokenUrl: `${site.url}/token`,
    clientId: 'a',
    clientSecret: 'b',
  });
  expect((await open({ auth }).get(site.url)).text()).toBe('Bearer t');
});

/** A server whose refresh tokens work once. `onRefresh` runs after one is spent, and may change the reply. */
async function rotating(onRefresh: (count: number) => unknown) {
  let count = 0;
  const saved: string[] = [];
  const refresh = ({ body }) => {
    if (!body.includes(`r${count}`)) return { status: 400, json: { error: 'invalid_grant' } };
    const json = { access_token: `a${++count}`, refresh_token: `r${count}` };
    return { json: { ...json, ...(onRefresh(count) as object) } };
  };
  const site = await serve({
    '/token': refresh,
    '/login': { json: { access_token: 'expired', refresh_token: 'r0' } },
    '/': (request) => (request.headers.authorization === 'Bearer expired' ? { status: 401 } : api(request)),
  });
  const auth = oauthRefreshToken({
    origin: site.url,
    tokenUrl: `${site.url}/token`,
    clientId: 'a',
    refreshToken: 'r0',
    onRefreshToken: (token) => saved.push(token),
  });
  return { site, auth, saved };
}

describe('a rotated refresh token is kept', () => {
  test.each(['oauth', 'json'])('when every waiter has unsubscribed (%s)', async (kind) => {
    const { site, auth } = await rotating(() => waiter.unsubscribe());
    const json = jsonLogin({ url: `${site.url}/login`, json: {}, refreshUrl: `${site.url}/token` });
    const { session, get } = open({ auth: kind === 'oauth' ? auth : json });
    const waiter = session.request(site.url).subscribe();
    await new Promise((resolve) => waiter.add(() => resolve(0)));
    expect((await get(site.url)).text()).toBe('Bearer a1');
    expect(site.requests.filter(({ url }) => url === '/token')).toHaveLength(1);
  });

  test('when the session is closed meanwhile', async () => {
    let closing = Promise.resolve();
    const { site, auth, saved } = await rotating(() => void (closing = session.close()));
    const { session } = open({ auth });
    await expect(firstValueFrom(session.request(site.url))).rejects.toEqual(errorLike('closed'));
    await closing;
    expect(saved).toEqual(['r1']);
    expect((await open({ auth, cookies: session.cookies }).get(site.url)).text()).toBe('Bearer a1');
  });

  test('when the rest of the reply is unusable', async () => {
    const { site, auth, saved } = await rotating((count) => count === 1 && { access_token: null });
    const { get, fail } = open({ auth });
    expect(await fail(site.url)).toEqual(errorLike('login-failed', 'access_token'));
    expect((await get(site.url)).text()).toBe('Bearer a2');
    expect(saved).toEqual(['r1', 'r2']);
  });
});
