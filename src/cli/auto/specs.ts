import type { FieldDescription } from '../../index.js';

const MARKS = { required: '', optional: '?', list: '[]' };

/** A field as the value of `--field`. */
export function specOf(description: FieldDescription): string {
  const { name, type, selector = '', label, attribute, pattern, presence = 'required' } = description;
  // Without a type, @href and @src are read as links.
  const needsType = type !== 'text' || /^(?:href|src)$/i.test(attribute ?? '');
  return [
    `${name}${MARKS[presence]}=${selector}`,
    label === undefined ? '' : `:label(${/^["']/.test(label) ? `"${label}"` : label})`,
    attribute === undefined ? '' : `@${attribute}`,
    pattern === undefined ? '' : `:match(${pattern})`,
    needsType ? `:${type}` : '',
  ].join('');
}
