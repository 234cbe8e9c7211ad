import { readHtml } from 'rxscrape';
import { launchChromium } from '../support/chromium.js';

const TYPES = 'text email number date hidden range color checkbox radio file submit button unknown'.split(
  ' ',
);
const STATES = ['', 'required', 'readonly', 'disabled'];
const controls = STATES.flatMap((state) => [
  ...TYPES.map((type) => `<input type=${type} ${state}>`),
  `<input ${state}><textarea ${state}></textarea><select ${state}></select><button ${state}></button>`,
]);
const html = `<!doctype html><p></p><p> </p><p><!-- a --></p><p><b></b></p><template>a</template>${controls.join('')}
  <fieldset disabled><input></fieldset>
  <div contenteditable><p>a</p><input readonly><p contenteditable=false><b>a</b></p></div>`;

test('states match as in Chromium', async () => {
  const browser = await launchChromium();
  try {
    const page = await browser.newPage({ offline: true });
    await page.setContent(html);
    for (const css of [':empty', ':required', ':optional', ':read-only', ':read-write']) {
      const theirs = await page.evaluate(
        `[...document.body.querySelectorAll('${css}')].map((e) => e.outerHTML)`,
      );
      const ours = readHtml(html).select(`body ${css}`);
      expect([css, ours.map((element) => element.outerHtml())]).toEqual([css, theirs]);
    }
  } finally {
    await browser.close();
  }
});
