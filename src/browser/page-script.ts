import type { JSHandle, Page as Tab } from 'playwright-core';

/** What we can do from inside a page. */
interface PageScript {
  /** The markup, with open shadow roots as `<template shadowrootmode>`. */
  html(): string;
  /** Whether the page has more elements, text or height than at any earlier call. */
  hasGrown(): boolean;
  /** Remembers the first of a list's items. With fewer than two, it takes those of the page's longest list. */
  rememberFirst(items: unknown[]): void;
  /** Whether that item and its text have left the page. */
  hasLostFirst(): boolean;
  scrollToBottom(): Promise<void>;
  /** The first of these elements that can be clicked, and has not been given up on. */
  firstClickable(elements: unknown[]): unknown;
  giveUpOnLastClicked(): void;
  /** Clicks that element, and says whether there was one. */
  click(elements: unknown[]): boolean;
}

// It is text, as the project is compiled without the DOM's types, and a bundler may add helpers to a function.
const SOURCE = String.raw`(() => {
  const STEP = 0.9;
  const SCREENS_BACK = 4;
  const MAX_STEPS = 60;
  const records = [0, 0, 0];
  const givenUp = new WeakSet();
  let lastClicked;
  let first;

  function allElements() {
    const found = [];
    for (const roots = [document]; roots.length > 0; ) {
      for (const element of roots.pop().querySelectorAll('*')) {
        found.push(element);
        if (element.shadowRoot) roots.push(element.shadowRoot);
      }
    }
    return found;
  }
  const shadowRoots = (elements) => elements.flatMap((element) => element.shadowRoot ?? []);
  const textOf = (elements) => [document.documentElement, ...shadowRoots(elements)].map((root) => root.textContent).join('');

  // The page itself, and the largest panes that scroll on their own.
  function scrollers(elements) {
    const scrolls = (each) => each.scrollHeight > each.clientHeight + 1 && /auto|scroll/.test(getComputedStyle(each).overflowY);
    const panes = elements.filter(scrolls).sort((a, b) => b.clientWidth * b.clientHeight - a.clientWidth * a.clientHeight);
    return [...new Set([document.scrollingElement ?? document.documentElement, ...panes.slice(0, 3)])];
  }

  // Screen by screen, and from a little way back: what loads more may be above a tall footer.
  async function sweep(pane) {
    const screen = Math.max(100, Math.min(pane.clientHeight, innerHeight));
    const bottom = pane.scrollHeight;
    const start = Math.max(0, pane.scrollTop - SCREENS_BACK * screen);
    const step = Math.max(screen * STEP, (bottom - start) / MAX_STEPS);
    for (let top = start; top < bottom + step; top += step) {
      pane.scrollTo({ top, behavior: 'instant' });
      await new Promise(requestAnimationFrame);
    }
  }

  // The most siblings that have one tag and some text, outside the page's menus.
  function longestList() {
    let longest = [];
    for (const parent of allElements()) {
      if (parent.childElementCount <= Math.max(2, longest.length)) continue;
      if (parent.closest('nav, header, footer, select') || !parent.checkVisibility()) continue;
      const { tagName } = parent.children[parent.childElementCount >> 1];
      const items = [...parent.children].filter((each) => each.tagName === tagName && each.innerText?.trim());
      if (items.length > Math.max(2, longest.length)) longest = items;
    }
    return longest;
  }

  const firstClickable = (elements) =>
    elements.find(
      (each) =>
        !givenUp.has(each) &&
        each.checkVisibility({ visibilityProperty: true }) &&
        !each.matches(':disabled, [aria-disabled=true], [aria-expanded=true]'),
    );

  return {
    firstClickable,
    html() {
      const root = document.documentElement;
      const doctype = document.doctype ? new XMLSerializer().serializeToString(document.doctype) : '';
      const shadows = shadowRoots(allElements());
      if (shadows.length === 0 || !root.getHTML) return doctype + (root?.outerHTML ?? '');
      const startTag = root.cloneNode().outerHTML.slice(0, -'</html>'.length);
      return doctype + startTag + root.getHTML({ shadowRoots: shadows }) + '</html>';
    },
    hasGrown() {
      const elements = allElements();
      const height = scrollers(elements).reduce((sum, pane) => sum + pane.scrollHeight, 0);
      const sizes = [elements.length, textOf(elements).length, height];
      const hasGrown = sizes.some((size, index) => size > records[index]);
      sizes.forEach((size, index) => (records[index] = Math.max(records[index], size)));
      return hasGrown;
    },
    rememberFirst(items) {
      const [item] = items.length > 1 ? items : longestList();
      first = item && { item, text: item.textContent };
    },
    hasLostFirst: () => !!first && !first.item.isConnected && !textOf(allElements()).includes(first.text),
    async scrollToBottom() {
      await Promise.all(scrollers(allElements()).map(sweep));
      // A page that is shorter than the window cannot be scrolled, but may wait for the event.
      if (scrollY === 0) document.dispatchEvent(new Event('scroll', { bubbles: true }));
    },
    // Unlike a click with the mouse, this reaches a button behind a cookie banner.
    click(elements) {
      lastClicked = firstClickable(elements);
      lastClicked?.dispatchEvent(new MouseEvent('click', { bubbles: true, cancelable: true, composed: true }));
      return !!lastClicked;
    },
    giveUpOnLastClicked: () => void givenUp.add(lastClicked),
  };
})()`;

export const injectPageScript = (tab: Tab): Promise<JSHandle<PageScript>> => tab.evaluateHandle(SOURCE);
