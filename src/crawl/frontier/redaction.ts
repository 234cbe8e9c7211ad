import { createHash } from 'node:crypto';
import { isSecretName, redact } from '../../errors/redact.js';
import { ScrapeError } from '../../errors/scrape-error.js';
import { inHeaders, type Secret } from '../../http/credentials/secrets.js';
import { isHarmless } from '../../http/headers.js';
import { mapFields, mapParameters } from '../../http/map-fields.js';
import type { Session } from '../../http/session.js';
import { isWeb, type PageRequest } from '../../http/transport.js';
import type { Visit } from './frontier.js';
import { createSecretMasks } from './secret-masks.js';

/** Keeps credentials out of a frontier that outlives the process. */
export interface Redaction {
  /** Learns the credentials that the session holds now, and its cookies for a URL. */
  learnFromSession(url?: string): void;
  /** `isListed` says that it comes from an array of seeds, which every run and worker has. */
  storeSeed(visit: Visit, request: PageRequest, isListed: boolean): Visit;
  storeLink(visit: Visit): Visit;
  /** The visit as it was before it was stored, or nothing if this run lacks its credentials. */
  restore(visit: Visit): Visit | undefined;
  /** Masks a text for good. */
  redact(text: string): string;
}

export const NO_REDACTION: Redaction = {
  learnFromSession: () => undefined,
  storeSeed: (visit) => visit,
  storeLink: (visit) => visit,
  restore: (visit) => visit,
  redact,
};

/** A stream of seeds, such as a sitemap, may be full of parameters like `key=blue` and `sig`, which are no credentials. */
const isCredential = (name: string, value: string): boolean =>
  /^(?:(?:access|api|app|auth|client|private)[-_]?)?(?:token|secret|password)$|(?:api|access)[-_]?key$/i.test(
    name,
  ) ||
  (/(?:^|[-_])(?:key|jwt|auth)$/i.test(name) && value.length >= 16);

const LOGIN_COOKIE = /sess|token|auth|jwt|(?:^|[-_.])sid$/i;

/** Ties a secret to its value, for those that one run may have several of. The hash is too short to confirm a guess. */
const byValue = (secret: Secret): Secret => ({
  ...secret,
  id: `${secret.id} ${createHash('sha256').update(secret.value).digest('base64url').slice(0, 5)}`,
});

export function createRedaction(session: Session): Redaction {
  const secrets = createSecretMasks();
  /** Listed seeds with credentials, by key. Only their masked URL is stored. */
  const withheld = new Map<string, Visit>();
  const redactAll = (text: string): string => redact(secrets.mask(text).text);

  function learnFromSession(url = ''): void {
    const cookies = (isWeb(url) ? session.cookies.get(url) : [])
      .filter(({ name }) => LOGIN_COOKIE.test(name))
      .map(({ name, domain, value }) => ({ id: `${name} ${domain}`, value, isTemporary: true }));
    const all: Secret[] = [...(session.secrets?.() ?? []), ...cookies];
    secrets.learn(all.map((secret) => (secret.isTemporary ? byValue(secret) : secret)));
  }

  function storeLink(visit: Visit): Visit {
    const { url, request } = visit;
    const header = secretHeaderOf(visit);
    if (header || new URL(url).password)
      throw cannotStore(url, header ? `the header "${header}"` : 'a password');
    const masks: Visit['masks'] = {};
    const referer = request?.headers.referer;
    const safe = referer && { ...request, headers: { ...request.headers, referer: redactAll(referer) } };
    const masked = mapParts(safe ? { ...visit, request: safe } : visit, (text, part) => {
      const result = secrets.mask(text);
      if (result.masks.length > 0) masks[part] = result.masks;
      return result.text;
    });
    return Object.keys(masks).length > 0 ? { ...masked, masks } : masked;
  }

  return {
    learnFromSession,
    storeLink,
    redact: redactAll,
    storeSeed(visit, request, isListed) {
      secrets.learn(secretsIn(request, isListed ? isSecretName : isCredential));
      const { key, host, url, depth, route, priority } = visit;
      if (!isListed || !(secretHeaderOf(visit) || redact(url) !== url || hasSecretField(request.body)))
        return storeLink(visit);
      if (!withheld.has(key)) withheld.set(key, visit);
      return { key, host, url: redactAll(url), depth, route, priority, withheld: true };
    },
    restore(visit) {
      const { masks } = visit;
      if (visit.withheld) return withheld.get(visit.key);
      if (!masks) return visit;
      learnFromSession(visit.url);
      const lacking: string[] = [];
      const restored = mapParts(visit, (text, part) => {
        const original = secrets.restore(text, masks[part] ?? [], part !== 'data');
        if (original === undefined) lacking.push(part);
        return original ?? text;
      });
      return lacking.length > 0 ? undefined : restored;
    },
  };
}

/** A visit with each part that a page can fill passed through `change`. */
function mapParts(
  visit: Visit,
  change: (text: string, part: keyof NonNullable<Visit['masks']>) => string,
): Visit {
  const { url, request, data } = visit;
  const body = request?.body && Buffer.from(request.body, 'base64').toString('latin1');
  return {
    ...visit,
    url: change(url, 'url'),
    ...(body && {
      request: { ...request, body: Buffer.from(change(body, 'body'), 'latin1').toString('base64') },
    }),
    ...(data && { data: { ...data, data: change(data.data, 'data') } }),
  };
}

const secretHeaderOf = ({ request }: Visit): string | undefined =>
  Object.keys(request?.headers ?? {}).find((name) => !isHarmless(name) && name !== 'referer');

/** Whether a form or JSON body has a field such as `password`. */
function hasSecretField(body: Uint8Array | undefined): boolean {
  const names =
    body &&
    Buffer.from(body)
      .toString()
      .match(/[\w.[\]-]{1,64}(?==|"\s*:)/g);
  return !!names?.some(isSecretName);
}

function secretsIn(
  { url, headers, body }: PageRequest,
  isSecret: (name: string, value: string) => boolean,
): Secret[] {
  const { host, password } = new URL(url);
  const found = inHeaders(host, headers);
  function collect(parameter: string, value: string): undefined {
    if (isSecret(parameter, value)) found.push({ id: `${parameter} ${host}`, value, parameter });
  }
  mapParameters(url, collect);
  if (password) collect('password', password);
  if (body) mapFields(Buffer.from(body).toString(), headers['content-type'] ?? '', collect);
  return found.map(byValue);
}

function cannotStore(url: string, what: string): ScrapeError {
  const message = `${url} was not queued: it has ${what}, which may be a credential and so cannot be saved in a stored frontier; pass it to createSession, or list the target in an array of seeds`;
  return new ScrapeError('invalid-option', message, { url });
}
