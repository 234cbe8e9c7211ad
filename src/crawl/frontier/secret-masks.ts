import { unescape } from 'node:querystring';
import { REDACTED } from '../../errors/redact.js';
import type { Secret } from '../../http/credentials/secrets.js';

/**
 * Says which secret belongs at one `REDACTED` in a text, and in which spelling. It is stored beside the text, so a
 * page cannot forge one to make us send a credential elsewhere.
 */
export type Mask = readonly [offset: number, id: string, spelling: number, isTemporary?: true];

/** Takes known secrets out of texts, and puts them back. */
export interface SecretMasks {
  learn(secrets: readonly Secret[]): void;
  mask(text: string): { text: string; masks: Mask[] };
  /** The original text, or nothing if a secret is not known. With `mayDrop`, an earlier login's token may be left out. */
  restore(text: string, masks: readonly Mask[], mayDrop: boolean): string | undefined;
}

/** A shorter secret could stand in a text by chance, so it is found only under its parameter's name. */
const MIN_LENGTH = { fixed: 8, temporary: 16 };
/** Of each kind. More fixed ones are signatures of single URLs, and temporary ones go out of date. */
const MAX_SECRETS = 1000;
/** Spellings are indexed by their last characters, since tokens often begin alike. */
const TAIL = 4;

/** Encoders differ in the signs that they leave unescaped. These are all the combinations. */
const UNESCAPED = ['/', '+', '=', ':@,;$&?'].reduce(
  (sets, signs) => sets.flatMap((set) => [set, set + signs]),
  [''],
);

/** The ways in which a site may write a secret. Their order is part of the stored format: only ever add to it. */
function spellingsOf({ value, parameter = '', isTemporary }: Secret): string[] {
  const isShort = value.length < MIN_LENGTH[isTemporary ? 'temporary' : 'fixed'];
  if (isShort && !(parameter && value)) return [];
  const text = isShort ? `${parameter}=${value}` : value;
  const bytes = Buffer.from(text);
  const lead = isShort ? `${parameter}=` : '';
  const escaped = encodeURIComponent(Buffer.from(value).toString());
  const inUrls = UNESCAPED.flatMap((signs) => {
    const once = escaped.replace(/%[0-7]./g, (escape) =>
      signs.includes(unescape(escape)) ? unescape(escape) : escape,
    );
    const lowerCase = once.replace(/%../g, (escape) => escape.toLowerCase());
    const onceMore = [
      encodeURIComponent(lead + once),
      encodeURIComponent(lead) + once.replaceAll('%', '%25'),
    ];
    return [lead + once, lead + lowerCase, ...onceMore];
  });
  const inForm = lead + new URLSearchParams({ '': value }).toString().slice(1);
  // Inside longer Base64, a secret starts at one of three offsets, and shares its outer characters with its neighbours.
  const inBase64 = [0, 1, 2].flatMap((offset) => {
    const padded = Buffer.concat([Buffer.alloc(offset), bytes]);
    const core = padded
      .toString('base64')
      .slice(Math.ceil((offset * 4) / 3), Math.floor((padded.length * 4) / 3));
    return [core, encodeURIComponent(core), core.replaceAll('+', '-').replaceAll('/', '_')];
  });
  return [text, ...inUrls, inForm, JSON.stringify(text).slice(1, -1), bytes.toString('hex'), ...inBase64];
}

export function createSecretMasks(): SecretMasks {
  const current = new Map<string, string[]>();
  const byTail = new Map<string, Map<string, { secret: Secret; spelling: number }>>();
  const known = { fixed: new Map<string, Secret>(), temporary: new Map<string, Secret>() };

  function add(secret: Secret): void {
    const spellings = spellingsOf(secret);
    current.set(secret.id, spellings);
    for (const [spelling, text] of spellings.entries()) {
      const bucket = byTail.get(text.slice(-TAIL)) ?? new Map<string, { secret: Secret; spelling: number }>();
      if (!bucket.has(text)) byTail.set(text.slice(-TAIL), bucket.set(text, { secret, spelling }));
    }
  }

  function forget(secret: Secret): void {
    const spellings = spellingsOf(secret);
    if (current.get(secret.id)?.[0] === spellings[0]) current.delete(secret.id);
    for (const text of spellings) {
      const bucket = byTail.get(text.slice(-TAIL));
      if (bucket?.get(text)?.secret === secret) bucket.delete(text);
      if (bucket?.size === 0) byTail.delete(text.slice(-TAIL));
    }
  }

  function learn(secret: Secret): void {
    const secrets = known[secret.isTemporary ? 'temporary' : 'fixed'];
    const key = `${secret.id}\n${secret.value}`;
    if (secrets.has(key) || (!secret.isTemporary && secrets.size === MAX_SECRETS)) return;
    secrets.set(key, secret);
    add(secret);
    for (const [oldKey, old] of secrets) {
      if (secrets.size <= MAX_SECRETS) break;
      secrets.delete(oldKey);
      forget(old);
    }
  }

  return {
    learn: (secrets) => secrets.forEach(learn),
    mask(text) {
      const masks: Mask[] = [];
      let masked = '';
      let copied = 0;
      for (let end = TAIL; byTail.size > 0 && end <= text.length; end++) {
        for (const [found, { secret, spelling }] of byTail.get(text.slice(end - TAIL, end)) ?? []) {
          if (end - found.length < copied || !text.endsWith(found, end)) continue;
          masked += text.slice(copied, end - found.length);
          masks.push(
            secret.isTemporary
              ? [masked.length, secret.id, spelling, true]
              : [masked.length, secret.id, spelling],
          );
          masked += REDACTED;
          copied = end;
        }
      }
      return { text: masked + text.slice(copied), masks };
    },
    restore(text, masks, mayDrop) {
      let restored = '';
      let copied = 0;
      for (const [offset, id, spelling, isTemporary] of masks) {
        // A parameter that held an earlier login's token goes empty: the session sends the new one in its own way.
        const value =
          current.get(id)?.[spelling] ??
          (isTemporary && mayDrop && text[offset - 1] === '=' ? '' : undefined);
        if (value === undefined) return undefined;
        restored += text.slice(copied, offset) + value;
        copied = offset + REDACTED.length;
      }
      return restored + text.slice(copied);
    },
  };
}
