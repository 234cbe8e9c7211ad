import { unescape } from 'node:querystring';
import type { TargetRequest } from '../../http/target.js';
import type { HtmlElement } from '../../markup/nodes.js';
import { toSubmission } from '../../read/form/submission.js';

/** The event's target and argument, in the two ways that ASP.NET Web Forms writes them. */
const POST_BACK = /(?:__doPostBack|WebForm_PostBackOptions)\(\s*(['"])([^'"]*)\1\s*,\s*(['"])([^'"]*)\3/;

/** The form post that a Web Forms link makes, if it is one. It only turns a page, so it may be retried. */
export function postBackOf(link: HtmlElement): TargetRequest | undefined {
  const script = `${link.attr('onclick') ?? ''} ${unescape(link.attr('href') ?? '')}`;
  const [, , target, , argument = ''] = POST_BACK.exec(script) ?? [];
  if (target === undefined) return undefined;
  const { document } = link;
  const scope =
    document.selectOne('input[name=__EVENTTARGET], input[name=__VIEWSTATE]') ??
    link.closest('form') ??
    document;
  const extra = { __EVENTTARGET: target, __EVENTARGUMENT: argument };
  return { ...toSubmission(scope, { extra, button: false }), idempotent: true };
}
