import { readHtml } from 'rxscrape';
import { isRepeated, pathGroups, siblingGroups } from '../../src/read/repeated/groups.js';

const card = (name, classes) => `<div class="${classes}"><h2>${name}</h2></div>`;
const grid = readHtml(
  `<div class=row>${card('a', 'first post-1')}<div class=ad>ad</div>${card('b', 'post-2 sale')}</div>
   <div class=row>${card('c', 'is-new post-3')}<div class=post-4 hidden>d</div></div>`,
);
const texts = (elements) => elements.map((element) => element.text());

test('siblings of one kind are a group, whatever their numbers and states', () => {
  expect(siblingGroups(grid.select('.row > :not([hidden])'), 2).map(texts)).toEqual([['a', 'b']]);
});

test('a path group spans the rows of a grid, and its parts do not repeat by themselves', () => {
  const groups = pathGroups(grid);
  expect(groups.filter(isRepeated).map(({ kind, elements }) => [kind, texts(elements)])).toEqual([
    ['div.row', ['a ad b', 'c']],
    ['div.post-', ['a', 'b', 'c']],
  ]);
  expect(texts(groups.find(({ kind }) => kind === 'h2')?.elements)).toEqual(['a', 'b', 'c']);
});
