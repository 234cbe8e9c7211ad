import fc from 'fast-check';
import { sanitizeHtml } from 'rxscrape';
import { hostileHtml } from '../read/hostile-html.js';
import { launchChromium } from '../support/chromium.js';

// Lists what is active in each piece of markup once a browser has parsed it, and written and parsed it again.
const ACTIVE = `(pieces) => pieces.filter((markup) => {
  const host = document.createElement('div');
  return [markup, null].some((next) => {
    host.innerHTML = next ?? host.innerHTML;
    return [...host.querySelectorAll('*')].some((element) =>
      element.matches('script, style, svg, math, iframe, object, form, base, [href^=javascript]') ||
      element.getAttributeNames().some((name) => name.startsWith('on')));
  });
})`;

test('Chromium finds nothing active in sanitised HTML', async () => {
  const browser = await launchChromium();
  try {
    const page = await browser.newPage({ offline: true });
    const activeIn = (pieces) => page.evaluate<string[]>(`(${ACTIVE})(${JSON.stringify(pieces)})`);
    const dirty = fc.sample(hostileHtml, { seed: 2, numRuns: 3000 });
    expect((await activeIn(dirty.slice(0, 100))).length).toBeGreaterThan(30);
    expect(
      await activeIn(dirty.map((markup) => sanitizeHtml(markup, { url: 'https://a.example/' }))),
    ).toEqual([]);
  } finally {
    await browser.close();
  }
});
