import { of } from 'rxjs';
import { parseHtml, readForm, readHtml, select, submitForm } from 'rxscrape';
import { fakeTransport } from 'rxscrape/testing';
import { all, errorLike, failure, open } from '../support/session.js';

const url = 'https://a.example/page?x=1';
const ORDER = `<meta name=csrf-token content=t0ken><form action=/search><input name=q></form>
<table><form id=order method=POST action=order><tr><td>
  <input type=hidden name=csrf value=abc>
  <label for=n>Your name</label><input id=n name=name required>
  <label>Size <select name=size><option value=s>Small<option value=l selected>Large</select></label>
  <label><input type=checkbox name=with value=milk checked> Milk</label>
  <label><input type=checkbox name=with value=sugar> Sugar</label>
  <input name=note disabled><input type=file name=photo>
  <button name=act value=buy>Buy now</button><input type=submit name=act value=save>
</table></form>`;

async function sentFor(html, options) {
  const transport = fakeTransport({ '*': 'done' });
  await all(of(readHtml(html, { url })).pipe(submitForm(open({ transport }).session, options)));
  const request = transport.requests.at(-1)!;
  return { ...request, body: request.body?.toString() };
}

test.each([true, false])(
  'readForm describes a form, even one between table rows (fastLane: %s)',
  (fastLane) => {
    const document = readHtml(ORDER, { url, fastLane });
    const plain = { required: false, disabled: false };
    const option = (value, label, selected) => ({ value, label, selected, disabled: false });
    const form = readForm(document, { form: '#order' });
    expect(form).toEqual({
      action: 'https://a.example/order',
      method: 'POST',
      enctype: 'application/x-www-form-urlencoded',
      fields: [
        { ...plain, name: 'csrf', type: 'hidden', values: ['abc'] },
        { ...plain, name: 'name', type: 'text', label: 'Your name', values: [''], required: true },
        {
          ...plain,
          name: 'size',
          type: 'select',
          label: 'Size',
          values: ['l'],
          options: [option('s', 'Small', false), option('l', 'Large', true)],
        },
        {
          ...plain,
          name: 'with',
          type: 'checkbox',
          values: ['milk'],
          options: [option('milk', 'Milk', true), option('sugar', 'Sugar', false)],
        },
        { ...plain, name: 'note', type: 'text', values: [''], disabled: true },
        { ...plain, name: 'photo', type: 'file', values: [] },
      ],
      buttons: [
        { name: 'act', value: 'buy', label: 'Buy now' },
        { name: 'act', value: 'save', label: 'save' },
      ],
    });
    expect(readForm(document.selectOne('#n')!)).toEqual(form);
    expect(readForm(document)?.method).toBe('GET');
    expect(readForm(readHtml('<p>'))).toBeUndefined();
  },
);

test('submitForm finds the form by its fields, and sends its tokens', async () => {
  const fields = { name: 'A B', size: 'Small', with: ['sugar', 'Milk'], note: 7, photo: null };
  expect(await sentFor(ORDER, { fields, extra: { js: 1 }, button: '[value=save]' })).toMatchObject({
    url: 'https://a.example/order',
    headers: { 'x-csrf-token': 't0ken', origin: 'https://a.example', referer: url },
    body: 'csrf=abc&name=A+B&size=s&with=milk&with=sugar&note=7&act=save&js=1',
  });
});

test('it prefers a login form to the sign-up form before it', async () => {
  const form = (action, more) =>
    `<form method=post action=${action}><input name=u><input type=password name=p>${more}</form>`;
  const html = form('/join', '<input type=password name=again>') + form('/login', '');
  expect((await sentFor(html, { fields: { u: 1, p: 2 } })).url).toBe('https://a.example/login');
});

test('another origin gets neither the token nor the page’s path', async () => {
  const { headers } = await sentFor(
    '<meta name=csrf-token content=t><form method=post action=//b.example>',
    {},
  );
  expect([headers['x-csrf-token'], headers.referer]).toEqual([undefined, 'https://a.example/']);
});

test.each([
  [{ fields: { name: 'x', nmae: 'x' } }, 'missing-field', 'no field "nmae"; it has "csrf", "name", "size"'],
  [{ form: '#none' }, 'missing-field', 'no form at "#none"'],
  [{ form: '#order', button: '.none' }, 'missing-field', '"act=buy", "act=save"'],
  [{ fields: { size: 'huge' } }, 'invalid-value', 'it has "s", "l", or by label "'],
  [{ fields: { with: true } }, 'invalid-value', 'list the values'],
  [{ fields: { name: ['a', 'b'] } }, 'invalid-value', 'at most 1'],
  [{ fields: { photo: 'a.png' } }, 'invalid-value', 'takes a file'],
  [{ fields: { photo: { filename: 'a', content: '' } } }, 'invalid-value', 'not multipart'],
  [{ fields: { name: undefined } }, 'invalid-option', 'fields.name'],
])('%j is refused', (options, code, words) =>
  expect(sentFor(ORDER, options)).rejects.toEqual(errorLike(code, words)),
);

test.each(['javascript:go()', 'file:///x', 'mailto:a@b.example'])('an action of %s is refused', (action) =>
  expect(sentFor(`<form action="${action}">`, {})).rejects.toEqual(errorLike('invalid-url')),
);

test('an action is trusted no more than its page, even after parseHtml and select', async () => {
  const transport = fakeTransport({
    '/1': { status: 302, headers: { location: 'https://b.example/2' } },
    '/2': '<form action=/3></form><form action=http://localhost/></form>',
    '/3': 'done',
  });
  const { session } = open({ transport, headers: { 'x-secret': '1' } });
  const pages$ = session
    .request('https://a.example/1')
    .pipe(parseHtml(), select('form'), submitForm(session));
  expect(await failure(pages$)).toEqual(errorLike('private-address'));
  const { url: last, headers } = transport.requests.at(-1)!;
  expect([last, headers['x-secret']]).toEqual(['https://b.example/3?', undefined]);
});

test('reads a form with thousands of unclosed fieldsets and labels', () => {
  const rows = Array.from(
    { length: 5000 },
    (_, n) => `<fieldset${n === 4000 ? ' disabled' : ''}><label>Field ${n}<input name=f${n}>`,
  );
  const { fields } = readForm(readHtml(`<form>${rows.join('')}`, { url }))!;
  expect(fields.slice(3999, 4001)).toMatchObject([
    { name: 'f3999', label: 'Field 3999', disabled: false },
    { name: 'f4000', label: 'Field 4000', disabled: true },
  ]);
});
