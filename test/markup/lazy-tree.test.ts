import { isDeepStrictEqual } from 'node:util';
import { Element, hasChildren, Text } from 'domhandler';
import * as domutils from 'domutils';
import fc from 'fast-check';
import { attr, list, readForm, readHtml, text } from 'rxscrape';
import { unbuiltBelow } from '../../src/markup/lazy-tree/candidates.js';
import { isFarBelowLimit } from '../../src/markup/limits.js';

const PAGE = `<!doctype html><title>Café &amp; co</title><script>let a = '&amp; é'</script>
<ul id=menu><li class="item first"><a href="/a?x=1&amp;y=2">One</a><li class=item><a href='/b'><b>Two</b></a></ul>
<div class=card><p>Text<!-- note --><p class="pri&#99;e">5 <a href=/c>Three</a></div>`;

const lazy = (markup = PAGE) => readHtml(Buffer.from(markup));
const plain = (markup = PAGE) => readHtml(markup, { fastLane: false });

const markupOf = (node) =>
  JSON.stringify(node, ['type', 'name', 'data', 'children', 'attribs', 'href', 'class', 'id']);

describe('a lazy tree', () => {
  it('makes only the nodes that fields need', () => {
    const document = lazy();
    expect([
      text('title')(document),
      list('#menu a[href]', attr('href'))(document),
      text('.price')(document),
    ]).toEqual(['Café & co', ['/a?x=1&y=2', '/b'], '5 Three']);
    expect(unbuiltBelow(document)).toBeDefined();
    expect(unbuiltBelow(document.selectOne('ul'))).toBeDefined();
    expect(document.children).toHaveLength(2);
    expect(unbuiltBelow(document)).toBeUndefined();
  });

  it('lists an attribute without making the elements', () => {
    const document = lazy();
    expect(list('a[href]', attr('HREF'))(document)).toEqual(['/a?x=1&y=2', '/b', '/c']);
    expect(unbuiltBelow(document).tree.nodes.filter(Boolean)).toHaveLength(2);
  });

  it.each([
    ['<a href=1 href=2><a><a href><a href="">', 'a', 'href', ['1', '', '']],
    ['<a title=a><a href=1 title=b><area href=2 title=c>', 'a[href], area', 'title', ['b', 'c']],
    [
      `<a href=1><a title=${'x'.repeat(3000)}><a title=${'x'.repeat(3000)} href=2>`,
      '[href]',
      'href',
      ['1', '2'],
    ],
    ['<p><b id=1>One<p>Two', 'b', 'id', ['1', '1']],
    ['<p É=1><p é=2>', 'p', 'é', ['2']],
    ['<svg viewbox=1><a xlink:href=2 /></svg>', 'svg', 'viewBox', ['1']],
    ['<title id=1></title><svg><title id=2></title></svg>', 'title', 'id', ['1']],
    ['<template><a id=1></template><p><template shadowrootmode=open><a id=2></template>', 'a', 'id', ['2']],
  ])('lists the attributes that its elements have (%#)', (markup, css, name, expected) => {
    const field = list(css, attr(name));
    expect([field(lazy(markup)), field(readHtml(markup)), field(plain(markup))]).toEqual([
      expected,
      expected,
      expected,
    ]);
  });

  it('is made at once for a page that could come near the limits', () => {
    let markup = PAGE;
    for (let length = 2 ** 20; isFarBelowLimit(markup.length, 0); length *= 1.2)
      markup = `${PAGE}<br title=${'x'.repeat(length)}>`;
    const document = lazy(markup);
    expect(unbuiltBelow(document)).toBeUndefined();
    document.selectOne('br').attribs.title = '';
    expect(markupOf(document)).toBe(markupOf(plain(`${PAGE}<br>`)));
  });

  it('has one object for each node, however it is reached', () => {
    const document = lazy();
    const link = document.selectOne('a');
    const item = link.parent;
    expect(document.selectOne('.first')).toBe(item);
    expect(item.next.children[0]).toBe(document.select('a')[1]);
    expect(domutils.getElementsByTagName('a', document)[0]).toBe(link);
    expect(link.parent).toBe(item);
    expect(link.closest('html').parent).toBe(document);
  });

  it.each([
    ['the document', (document) => document],
    ['an element that a search found', (document) => document.selectOne('a')],
    ['the text of a script', (document) => document.selectOne('script').children[0]],
  ])('enumerates, spreads and clones %s as a plain tree does', (_, pick) => {
    expect(Object.keys(pick(lazy()))).toEqual(Object.keys(pick(plain())));
    expect(hasChildren(pick(lazy()))).toBe(hasChildren(pick(plain())));
    expect(markupOf({ ...pick(lazy()) })).toBe(markupOf(pick(plain())));
    expect(markupOf(structuredClone(pick(lazy())))).toBe(markupOf(pick(plain())));
    expect(markupOf(pick(lazy()).cloneNode(true))).toBe(markupOf(pick(plain()).cloneNode(true)));
  });

  it('works through a proxy or a copy, and equals the same element of a plain tree', () => {
    const item = () => lazy().selectOne('li');
    expect(new Proxy(item(), {}).text()).toBe('One');
    expect(new Proxy(lazy(), {}).select('li')).toHaveLength(2);
    expect(Object.create(item()).children).toHaveLength(1);
    expect(Object.assign(Object.create(Object.getPrototypeOf(item())), item()).select('a')).toHaveLength(1);
    expect(isDeepStrictEqual(item(), plain().selectOne('li'))).toBe(true);
  });

  it('is built once it has been searched many times', () => {
    const document = lazy();
    for (let count = 0; count < 40; count++) expect(document.select('.item')).toHaveLength(2);
    expect(unbuiltBelow(document)).toBeUndefined();
  });

  it('takes a list of thousands of selectors', () => {
    const css = Array.from({ length: 5000 }, (_, index) => `.c${index}`).join();
    expect(lazy('<p class=c4999><p class=d>').select(css)).toHaveLength(1);
  });

  it('finds an element by what was written to it', () => {
    const document = lazy();
    const link = document.selectOne('a');
    link.attribs.class = 'chosen';
    link.name = 'button';
    document.selectOne('script').children[0].data = 'changed';
    expect(document.select('button.chosen')).toHaveLength(1);
    expect([document.select('a').length, document.selectOne('script').text()]).toEqual([2, 'changed']);
  });

  it('gives the tree of a plain parse after any series of changes', () => {
    const selector = fc.constantFrom(
      'a',
      'li',
      '.item',
      'b',
      'p',
      'ul',
      '.card',
      'body',
      'li + li',
      'div a',
      'i',
    );
    const change = fc.constantFrom(
      (element) => domutils.removeElement(element),
      (element) => domutils.appendChild(element, new Element('i', { class: 'item' })),
      (element) => domutils.prepend(element, new Text('before')),
      (element) => domutils.replaceElement(element, new Element('a', {})),
      (element) => (element.children = []),
      (element) => (element.attribs = { class: 'card' }),
      (element) => element.next && domutils.appendChild(element, element.next),
      (element) => element.parent,
      (element) => element.children,
    );
    const apply = (document, steps) => {
      const counts = steps.map(([css, index, step]) => {
        const found = document.select(css);
        if (found.length > 0) step(found[index % found.length]);
        return [found.length, list(css, attr('class'))(document)];
      });
      return [counts, markupOf(document)];
    };
    const steps = fc.array(fc.tuple(selector, fc.nat(3), change), { maxLength: 6 });
    fc.assert(
      fc.property(steps, (each) => expect(apply(lazy(), each)).toEqual(apply(plain(), each))),
      { seed: 1, numRuns: 400 },
    );
  });

  it.each([
    ['<p class="&#112;rice">', '.price'],
    ['<p CLASS=price>', '[class]'],
    ['<p title="\u212a">', '[title="k" i]'],
    ['<p type=TEXT>', '[type=text]'],
    ['<p class = price>', '.price'],
    ['<p>', 'p[class!=price]'],
    ['<p title="a\r\nb">', '[title="a\\a b"]'],
    ['<svg><clippath clippathunits=x />', 'clipPath[clipPathUnits=x]'],
    ['<body><body class=price>', '.price'],
    ['<noscript><img class=price></noscript>', '.price'],
    ['<p><template shadowrootmode=open><i class=price></i></template>', '.price'],
  ])('does not pass over %j for %s', (markup, css) => {
    expect([lazy(markup).select(css).length, plain(markup).select(css).length]).toEqual([1, 1]);
  });

  it('gives each copy of a formatting element its own attributes', () => {
    const [first, second] = lazy('<p><b class=x>One<p>Two').select('b');
    first.attribs.class = 'y';
    expect(second.attribs.class).toBe('x');
  });

  it('knows the form of a control that stands outside it', () => {
    const markup = '<table><form action=/go><tr><td><input name=q value=1></table>';
    const document = lazy(markup);
    document.select('input');
    expect(readForm(document)).toEqual(readForm(plain(markup)));
    expect(JSON.stringify(readForm(document))).toContain('"q"');
  });

  it('does not depend on the buffer that it was read from', () => {
    const bytes = Buffer.from(PAGE);
    const document = readHtml(bytes);
    bytes.fill(0);
    expect(document.html()).toBe(plain().html());
  });
});
