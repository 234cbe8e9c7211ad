import { createHash, createPublicKey, verify } from 'node:crypto';
import { once } from 'node:events';
import { connect } from 'node:net';
import { inspect } from 'node:util';
import { OAuth2Server } from 'oauth2-mock-server';
import { from, map } from 'rxjs';
import { fetchPages, oauthAuthorizationCode, oauthClientCredentials, oauthRefreshToken } from 'rxscrape';
import { afterTest, serve } from '../support/server.js';
import { all, errorLike, open } from '../support/session.js';

/** oauth2-mock-server, and an API that takes the tokens it has signed since the last `revoke`. */
async function start() {
  const server = new OAuth2Server();
  const key = createPublicKey({ key: await server.issuer.keys.generate('RS256'), format: 'jwk' });
  await server.start(0, '127.0.0.1');
  afterTest(() => server.stop());
  const base = `http://127.0.0.1:${server.address().port}`;

  let era = 0;
  const grants: { body; authorization; answer }[] = [];
  server.service.on('beforeTokenSigning', ({ payload }) => (payload.era = era));
  server.service.on('beforeResponse', (response, { body, headers }) =>
    grants.push({ body: { ...body }, authorization: headers.authorization, answer: response.body }),
  );
  const api = await serve({
    '*': ({ headers }) => {
      const [head, payload = '', signature = ''] = (headers.authorization ?? '')
        .replace('Bearer ', '')
        .split('.');
      const isSigned = verify(
        'sha256',
        Buffer.from(`${head}.${payload}`),
        key,
        Buffer.from(signature, 'base64url'),
      );
      return isSigned && JSON.parse(Buffer.from(payload, 'base64url').toString()).era === era
        ? 'ok'
        : { status: 401 };
    },
  });
  const client = { origin: api.url, tokenUrl: `${base}/token`, clientId: 'my-app' };
  const thirty = (session) =>
    all(
      from(Array(30).keys()).pipe(
        map((n) => `${api.url}/${n}`),
        fetchPages(session),
      ),
    );
  const refuseNext = (body) =>
    server.service.once('beforeResponse', (response) => Object.assign(response, { statusCode: 400, body }));
  return {
    server,
    api,
    client,
    grants,
    thirty,
    refuseNext,
    authorizeUrl: `${base}/authorize`,
    revoke: () => era++,
  };
}

test('client credentials: one token for thirty pages, and one more when it is revoked', async () => {
  const { client, grants, thirty, revoke } = await start();
  const { session, events } = open({
    auth: oauthClientCredentials({ ...client, clientSecret: 's3cret:+', scope: ['read', 'list'] }),
  });
  expect(await thirty(session)).toHaveLength(30);
  revoke();
  expect(await thirty(session)).toHaveLength(30);
  const grant = {
    body: { grant_type: 'client_credentials', scope: 'read list' },
    authorization: `Basic ${btoa('my-app:s3cret%3A%2B')}`,
  };
  expect(grants).toMatchObject([grant, grant]);
  expect(JSON.stringify(events)).not.toMatch(/s3cret|eyJ|Basic/);
});

test('a refused client fails once for all, and its secret stays out of the error', async () => {
  const { api, client, grants, refuseNext } = await start();
  refuseNext({ error: 'invalid_client', error_description: 'no client has s3cret' });
  const { fail } = open({
    auth: oauthClientCredentials({ ...client, clientSecret: 's3cret', clientAuth: 'body' }),
  });
  const errors = [await fail(api.url), await fail(api.url)];
  expect(errors).toEqual(Array(2).fill(errorLike('login-failed', 'invalid_client')));
  expect(inspect(errors)).not.toContain('s3cret');
  expect(grants).toMatchObject([{ body: { client_id: 'my-app', client_secret: 's3cret' } }]);
});

test('refresh token: each rotated one is used next, and a failed refresh is not remembered', async () => {
  const { api, client, grants, thirty, revoke, refuseNext } = await start();
  const kept: string[] = [];
  const { session, fail } = open({
    auth: oauthRefreshToken({
      ...client,
      refreshToken: 'first',
      onRefreshToken: (token) => kept.push(token),
    }),
  });
  await thirty(session);
  revoke();
  refuseNext({ error: 'invalid_grant' });
  expect(await fail(api.url)).toEqual(errorLike('login-failed', 'invalid_grant'));
  expect(await thirty(session)).toHaveLength(30);
  expect(grants.map(({ body }) => body.refresh_token)).toEqual(['first', kept[0], kept[0]]);
  expect(kept).toEqual([grants[0]!.answer.refresh_token, grants[2]!.answer.refresh_token]);
});

test('authorization code: PKCE, state and a loopback redirect, then the refresh token', async () => {
  const { client, grants, thirty, revoke, refuseNext, authorizeUrl } = await start();
  const asked: URLSearchParams[] = [];
  const strays: number[] = [];
  async function visit(url) {
    const { searchParams } = new URL(url);
    asked.push(searchParams);
    strays.push((await fetch(`${searchParams.get('redirect_uri')}?code=stray&state=other`)).status);
    await fetch(url);
  }
  const { session } = open({
    auth: oauthAuthorizationCode({ ...client, authorizeUrl, scope: 'read', open: visit }),
  });
  await thirty(session);
  revoke();
  await thirty(session);
  revoke();
  refuseNext({ error: 'invalid_grant' });
  await thirty(session);

  const types = ['authorization_code', 'refresh_token', 'refresh_token', 'authorization_code'];
  expect(grants.map(({ body }) => body.grant_type)).toEqual(types);
  expect(strays).toEqual([400, 400]);
  const challenge = createHash('sha256').update(grants[0]!.body.code_verifier).digest('base64url');
  expect(Object.fromEntries(asked[0]!)).toMatchObject({
    code_challenge: challenge,
    code_challenge_method: 'S256',
    scope: 'read',
  });
  expect(asked[0]!.get('state')).not.toBe(asked[1]!.get('state'));
});

test.each([
  ['error', 'access_denied', 'access_denied'],
  ['iss', 'https://other.example', 'issuer'],
])('authorization code: an answer with %s=%s fails, and no code is claimed', async (name, value, words) => {
  const { server, api, client, grants, authorizeUrl } = await start();
  server.service.once('beforeAuthorizeRedirect', ({ url }) => url.searchParams.set(name, value));
  const auth = oauthAuthorizationCode({ ...client, authorizeUrl, issuer: server.issuer.url, open: fetch });
  expect(await open({ auth }).fail(api.url)).toEqual(errorLike('login-failed', words));
  expect(grants).toEqual([]);
});

test('authorization code: it gives up on a person who never comes, and stops listening', async () => {
  const { api, client, authorizeUrl } = await start();
  let port = 0;
  const note = (url) => (port = Number(new URL(new URL(url).searchParams.get('redirect_uri')!).port));
  const auth = oauthAuthorizationCode({ ...client, authorizeUrl, timeoutMs: 500, open: note });
  expect(await open({ auth }).fail(api.url)).toEqual(errorLike('login-failed', 'nobody agreed'));
  const [error] = await once(connect(port, '127.0.0.1'), 'error');
  expect(error.code).toBe('ECONNREFUSED');
});
