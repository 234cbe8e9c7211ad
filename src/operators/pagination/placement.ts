import { unescape } from 'node:querystring';
import { lowerCased } from '../../http/headers.js';
import { normalizeTarget, type Target, type TargetRequest } from '../../http/target.js';
import { parsePath, valueAt } from '../../util/json/path.js';
import type { Placement } from './options.js';

type Value = string | number;

/** A body that is already encoded, as that of a page's request is, if it has this media type. */
function encoded({ body, headers }: TargetRequest, type: string): string | undefined {
  const fits = body !== undefined && lowerCased(headers)['content-type']?.startsWith(type);
  return fits ? Buffer.from(body).toString() : undefined;
}

const FORM = 'application/x-www-form-urlencoded';

function jsonIn(request: TargetRequest): unknown {
  const text = encoded(request, 'application/json');
  return text === undefined ? request.json : JSON.parse(text);
}

/** The value that a target has in a place. */
export function readParameter(target: Target, { param, in: where = 'query' }: Placement): unknown {
  const request = normalizeTarget(target);
  const { url, form = new URLSearchParams(encoded(request, FORM)) } = request;
  if (where === 'json') return valueAt(jsonIn(request), parsePath(param));
  if (where === 'form') return form instanceof URLSearchParams ? form.get(param) : form[param];
  return new URL(url).searchParams.get(param);
}

/** The target with a value put in its place. */
export function setParameter(
  target: Target,
  { param, in: where = 'query' }: Placement,
  value: Value,
): TargetRequest {
  const request = normalizeTarget(target);
  if (where === 'query') return { ...request, url: withParam(String(request.url), param, value) };
  if (where === 'json') {
    const json = jsonIn(request);
    const body = json === request.json ? request.body : undefined;
    return { ...request, body, json: withValueAt(json, param.split('.'), value) };
  }
  const pairs = encoded(request, FORM);
  if (pairs !== undefined) return { ...request, body: withParam(`?${pairs}`, param, value).slice(1) };
  if (!(request.form instanceof URLSearchParams))
    return { ...request, form: { ...request.form, [param]: value } };
  const form = new URLSearchParams(request.form);
  form.set(param, String(value));
  return { ...request, form };
}

// URLSearchParams would rewrite the rest of the query, which some servers sign or read in another encoding.
function withParam(url: string, name: string, value: Value): string {
  const [, base = '', query = '', fragment = ''] = /^([^?#]*)(?:\?([^#]*))?(#.*)?$/s.exec(url) ?? [];
  const pairs = query ? query.split('&') : [];
  const names = pairs.map((pair) => pair.replace(/=.*/s, ''));
  const index = names.findIndex((each) => unescape(each.replaceAll('+', ' ')) === name);
  pairs[index < 0 ? pairs.length : index] =
    `${names[index] ?? encodeURIComponent(name)}=${encodeURIComponent(value)}`;
  return `${base}?${pairs.join('&')}${fragment}`;
}

function withValueAt(json: unknown, [step, ...rest]: string[], value: Value): unknown {
  return step === undefined
    ? value
    : { ...(json as object), [step]: withValueAt(valueAt(json, parsePath(step)), rest, value) };
}
