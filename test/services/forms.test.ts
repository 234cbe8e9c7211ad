import { createServer } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { type Browser, type Page } from 'playwright-core';
import { submitForm } from 'rxscrape';
import { listen } from '../support/server.js';
import { all, open } from '../support/session.js';
import { launchChromium } from '../support/chromium.js';

const GO = '<button id=go>Go</button>';
const post = (controls, more = '') => `<form method=post action=/sent ${more}>${controls}${GO}</form>`;
const upload = { filename: 'my "ünï".bin', content: Buffer.from([0, 255, 13, 10, 10]), type: 'image/png' };

/** Each is sent by `#go`, with `fields` entered. `charset` is the page's. */
const FORMS: Record<string, { html: string; fields?; charset?; enter? }> = {
  'a form between the rows of a table': {
    html: `<table><form method=post action=/sent><tr><td><input name=q></td></tr><input type=hidden name=h value=1><tr><td>${GO}</table></form><input name=after value=1>`,
    fields: { q: 'tea & cake' },
  },
  'a form that an end tag cuts short, and one nested in it': {
    html: `<div><form method=post action=/sent><input name=a value=1></div><form action=/no><input name=b value=2>${GO}</form><input name=c value=3>`,
  },
  'controls tied by the form attribute': {
    html: `<input form=f name=before value=1><form id=f method=post action=/sent><input name=in value=2><input form=g name=other value=3><input form=none name=lost value=4></form><form id=g><select form=f name=after><option>5</select></form><button id=go form=f name=b value=6>Go</button>`,
  },
  'disabled controls and fieldsets': {
    html: post(
      '<input name=a value=1 disabled><input name=b value=2 readonly><fieldset disabled><legend><input name=c value=3></legend><legend><input name=d value=4></legend><fieldset><legend><input name=e value=5></legend></fieldset></fieldset><input value=nameless>',
    ),
  },
  'several buttons, one of which overrides its form': {
    html: '<form method=post action=/no><input type=submit name=act value=save><input type=reset name=r><button type=button name=b>x</button><input name=q value=1><button id=go name=act value=delete formaction="/sent?x=1" formenctype=text/plain>Go</button><textarea name=t>a=b\nc</textarea></form>',
  },
  'a button that turns a GET into a multipart POST': {
    html: '<form action=/sent><input name=q value=1><button id=go formmethod=POST formenctype=multipart/form-data>Go</button></form>',
  },
  'Enter, with a valueless button first': {
    html: '<form method=post action=/sent><input id=q name=q value=1><input type=submit name=first><input type=submit name=second value=2></form>',
    enter: '#q',
  },
  'an image button': {
    html: '<form method=post action=/sent><input id=q name=q><input type=image name=map alt=Go><input type=image name=other></form>',
    enter: '#q',
  },
  'checkboxes and radio buttons': {
    html: post(
      '<input type=checkbox name=a checked><input type=CHECKBOX name=b><input type=checkbox name=c value="" checked><input type=radio name=r value=1 checked><input type=radio name=r value=2 checked><input type=radio name=none><input type=hidden name=keep value=0><input type=checkbox name=keep value=1><input type=checkbox name=off checked>',
    ),
    fields: { keep: true, off: false },
  },
  selects: {
    html: post(
      '<select name=a><option disabled>x<option> two\n words&nbsp;</select><select name=b><option selected>1<option selected>2</select><select name=c size=3><option>1</select><select name=d multiple><option selected>1<optgroup disabled><option selected>2</optgroup><option selected value=3 label=three></select><select name=e><option selected disabled value="">Pick<option>1</select><select name=f></select><select name=g><option value=1>One<option value=2>Two</select>',
    ),
    fields: { g: 'Two' },
  },
  'line breaks and odd characters': {
    html: post(
      '<textarea name=t>\n\n a <b>&amp;\r\nb\rc</textarea><input name=i value="a\nb"><input type=hidden name="n\nm" value="a\nb"><input name="é[] *" value="~!\'()*-._+%😀"><input type=hidden name=_charset_><input name=d dirname=d.dir dir=rtl><input name=__proto__ value=1><textarea name=u></textarea>',
    ),
    fields: { u: 'one\ntwo' },
  },
  'values that their types correct': {
    html: post(
      '<input type=range name=a><input type=range name=b min=1 max=10 step=4 value=100><input type=range name=b2 min=0 max=1 step=0.1 value=0.35><input type=color name=c><input type=color name=d value=#ABCDEF><input type=number name=e value=1,5><input type=number name=f value=1e3><input type=date name=g value=2026-02-30><input type=email name=h multiple value=" a@b.c , d@e.f "><input type=url name=i value=" x "><input type=odd name=j value=1><input type=datetime-local name=k value="2026-01-02 03:04:00"><input type=time name=l value=25:00>',
      'novalidate',
    ),
  },
  'controls that are not there for a browser': {
    html: post(
      '<template><input name=a value=1></template><noscript><input name=b value=2></noscript><svg><input name=c value=3 /></svg><datalist><input name=l value=5></datalist><output name=o>1</output><div hidden><input name=d value=4></div>',
    ),
  },
  'a GET that replaces its query, under a base': {
    html: `<base href=/deep/><form action="../sent?old=1#top" enctype=multipart/form-data><input name=q><input type=file name=f>${GO}</form>`,
    fields: { q: 'a+b c/ü' },
  },
  'an empty action under a base': {
    html: `<base href=/deep/><form method=post action=""><input name=q value=1>${GO}</form>`,
  },
  'a page in windows-1252': {
    html: post('<input name=q>'),
    fields: { q: 'é € 日😀' },
    charset: 'windows-1252',
  },
  'a form that accepts Shift_JIS': {
    html: post(
      '<input name=q><input type=hidden name=_charset_>',
      'accept-charset="nonsense Shift_JIS" enctype=multipart/form-data',
    ),
    fields: { q: '日本語 é 100%41' },
  },
  'multipart with files': {
    html: post(
      '<input name="a&quot;b\nc" value=1><textarea name=t>x\ny</textarea><input type=file name=empty><input type=file name=many multiple>',
      'enctype=MULTIPART/form-data',
    ),
    fields: { many: [upload, { filename: 'b.txt', content: Buffer.from('b'), type: 'text/plain' }] },
  },
};

let browser: Browser;
let tab: Page;
beforeAll(async () => {
  browser = await launchChromium();
  tab = await browser.newPage();
});
afterAll(() => browser.close());

test.each(Object.entries(FORMS))('sends what Chromium sends for %s', async (_, form) => {
  const { html, fields = {}, charset = 'utf-8', enter } = form;
  const sent: object[] = [];
  const site = await listen(
    createServer(({ method, url, headers }, response) => {
      void buffer(response.req).then((bytes) => {
        const { 'content-type': type = '', origin, referer } = headers;
        const boundary = /boundary=(.*)/.exec(type)?.[1] ?? 'no boundary';
        const [body, kind] = [bytes.toString('latin1'), type].map((text) => text.replaceAll(boundary, '-'));
        const isForm = method === 'GET' && url === '/form?page=1';
        if (!isForm && !/robots|favicon/.test(url!)) sent.push({ method, url, kind, origin, referer, body });
        response.setHeader('content-type', `text/html; charset=${charset}`);
        response.end(isForm ? `<!doctype html>${html}` : '<p id=done>done');
      });
    }),
  );

  await tab.goto(`${site.url}/form?page=1`);
  for (const [name, value] of Object.entries<string | boolean | (typeof upload)[]>(fields)) {
    const control = tab.locator(`[name=${name}]:not([type=hidden])`);
    if (typeof value === 'boolean') await control.setChecked(value);
    else if (typeof value !== 'string')
      await control.setInputFiles(
        value.map((file) => ({ name: file.filename, mimeType: file.type, buffer: file.content })),
      );
    else if (html.includes(`<select name=${name}>`)) await control.selectOption({ label: value });
    else await control.fill(value);
  }
  await (enter ? tab.press(enter, 'Enter') : tab.click('#go'));
  await tab.waitForSelector('#done');

  const { session } = open();
  const options = { fields, ...(!enter && { button: '#go' }) };
  await all(session.request(`${site.url}/form?page=1`).pipe(submitForm(session, options)));
  expect(sent).toHaveLength(2);
  expect(sent[1]).toEqual(sent[0]);
});
