import type { HtmlElement } from '../../markup/nodes.js';

// These tell one item of a list from the next, so they cannot name the list's items.
const STATE_CLASS =
  /^(?:(?:is|has)[-_].*|(?:\S*[-_])?(?:odd|even|alt|first|last|active|current|selected|sticky|unread)|clearfix)$/i;

/**
 * What an element has in common with the others that the same template wrote: its tag and its first class,
 * without numbers and states. `<li class="odd post-12">` and `<li class="even post-13">` are both `li.post-`.
 */
export function kindOf({ name, attribs }: HtmlElement): string {
  const classes = attribs.class?.slice(0, 200).trim().split(/\s+/, 4);
  const first = classes?.find((each) => !STATE_CLASS.test(each));
  return first ? `${name}.${first.replace(/\d+/g, '')}` : name;
}
