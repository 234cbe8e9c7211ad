import { foreignContent, html } from 'parse5';
import type { Name } from './names.js';

/** Kinds of element that a later start tag may close, as bits. */
export enum Group {
  None = 0,
  Paragraph = 1,
  Heading = 2,
  Button = 4,
  /** Each formatting element is a group of its own, from this bit on. */
  FirstFormatting = 8,
}

/** The groups of all formatting elements. */
export const FORMATTING = ~(Group.FirstFormatting - 1);

/** What the tree builder does with an ordinary element in the body. */
interface Rule {
  readonly group: number;
  /** While an element of these groups is open, its start tag may do more than add it. */
  readonly closes: number;
  readonly isVoid: boolean;
}

const RULES = new Array<Rule | undefined>(256).fill(undefined);

function define(names: string, group: number, closes: number, isVoid = false): void {
  for (const name of names.split(' ')) RULES[html.getTagID(name)] = { group, closes, isVoid };
}

define('span label sub sup var', Group.None, Group.None);
define('br img input link meta source wbr', Group.None, Group.None, true);
define(
  'article aside blockquote center details div dl fieldset figcaption figure',
  Group.None,
  Group.Paragraph,
);
define('footer header li main nav ol section summary ul', Group.None, Group.Paragraph);
define('p', Group.Paragraph, Group.Paragraph);
define('h1 h2 h3 h4 h5 h6', Group.Heading, Group.Heading | Group.Paragraph);
define('button', Group.Button, Group.Button);
// A link closes another, and of several equal formatting elements the tree builder forgets the first.
for (const [index, name] of 'a b code em i s small strong u'.split(' ').entries())
  define(name, Group.FirstFormatting << index, Group.FirstFormatting << index);
RULES[html.TAG_ID.UNKNOWN] = RULES[html.TAG_ID.SPAN];

/** Icons are frequent, and consist of elements that parse5 does not know, such as `path`. */
export const SVG_RULE: Rule = { group: Group.None, closes: Group.None, isVoid: false };
RULES[html.TAG_ID.SVG] = SVG_RULE;

/** The rule for a tag inside SVG, unless it needs the tree builder. */
export const svgRuleFor = ({ text, tagID }: Name): Rule | undefined =>
  tagID === html.TAG_ID.SVG ||
  (tagID === html.TAG_ID.UNKNOWN && !foreignContent.SVG_TAG_NAMES_ADJUSTMENT_MAP.has(text))
    ? SVG_RULE
    : undefined;

/** The rule for a tag, unless it always needs the tree builder. */
export const ruleFor = (tagID: html.TAG_ID): Rule | undefined => RULES[tagID];
