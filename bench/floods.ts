// Checks that a page under the body limit is parsed or refused, and never ends a process with a small heap:
// npm run bench:floods -- [--heap 256] [--only WORD]
import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { lastValueFrom, of } from 'rxjs';
import { parseHtml, parseJson, parseXml, ScrapeError, type ScrapeResponse } from 'rxscrape';

const { values } = parseArgs({
  options: {
    heap: { type: 'string', default: '256' },
    only: { type: 'string', default: '' },
    child: { type: 'string' },
  },
});

/** A format, what the page starts with, and what fills the rest of it. `#` stands for a counter. */
const FLOODS = [
  ['html', '', '<p>x'],
  ['html', '', '<br>'],
  ['html', '', '<!---->'],
  ['html', '', '<a b c d e f g h i j k l m></a>'],
  ['html', '', '<x# y#=z#></x#>'],
  ['html', '<a', ' a#'],
  ['html', '', '<body a#>'],
  ['html', '', 'x</b>'],
  ['html', '<table>', 'x</b>'],
  ['html', '<table>', 'x<tr>'],
  ['html', '<frameset>', 'x '],
  ['html', '', '&amp;'],
  ['html', '', `<p>${'&lt;'.repeat(1000)}`],
  ['html', '', `<p>x${'&lt;'.repeat(1000)}`],
  ['html', '<body>', `<br a="${'&lt;'.repeat(1000)}">`],
  ['html', '<body>', '<p a b c>x</p><!---->'],
  ['html', '<a b="', 'x&lt;'],
  ['html', '', '\r'],
  ['html', '<', 'aA'],
  ['html', '<!doctype ', 'x'],
  ['html', '<html><body>\0<a b="', 'x'],
  ['html', '', '<noscript>x</noscript>'],
  ['html', '', '<template></template>'],
  ['html', '', 'é€ '],
  ['xml', '<r>', '<a>x</a>'],
  ['xml', '<r', ' a#=""'],
  ['xml', '<r>', '&amp;'],
  ['xml', '<r>', `<a b="${'&lt;'.repeat(1000)}">${'&lt;'.repeat(1000)}</a>`],
  ['xml', '<r a="', '&amp;'],
  ['xml', '<r>', '\r'],
  ['json', '[', '{},'],
  ['json', '[', '[0],'],
  ['json', '{', '"#":1.5,'],
  ['json', '[', '{"a#":0},'],
] as const;

// The first is just small enough for a lazy tree in the default heap.
const SIZES_MB = [0.375, 1, 2, 4, 8, 16, 32];
const PARSERS = { html: parseHtml(), xml: parseXml(), json: parseJson() };

function pageOf([format, start, unit]: (typeof FLOODS)[number], megabytes: number): ScrapeResponse {
  const body = Buffer.alloc(megabytes * 2 ** 20 - 1, ' ');
  const end = body.length - unit.length - 64;
  let at = body.write(start);
  if (unit.includes('#'))
    for (let count = 0; at < end; count++) at += body.write(unit.replaceAll('#', count.toString(36)), at);
  else
    body.fill(unit, at, (at += Math.floor((end - at) / Buffer.byteLength(unit)) * Buffer.byteLength(unit)));
  body.write(format === 'json' ? (start === '[' ? '0]' : '"":0}') : '">', at);
  return {
    url: 'https://a.example/',
    status: 200,
    headers: { 'content-type': `text/${format}` },
    body,
    text: () => '',
  };
}

const flood = FLOODS[Number(values.child)];
if (flood) {
  for (const megabytes of SIZES_MB) {
    const outcome = await lastValueFrom(PARSERS[flood[0]](of(pageOf(flood, megabytes)))).then(
      (parsed) => {
        // A lazy tree takes most of its memory only when it is read.
        Reflect.get(parsed as object, 'children');
        return 'parsed';
      },
      (error: unknown) => (error instanceof ScrapeError ? error.code : String(error)),
    );
    process.stdout.write(` ${megabytes}:${outcome}`);
  }
} else {
  for (const [index, each] of FLOODS.entries()) {
    const name = JSON.stringify(each).slice(0, 50);
    if (!name.includes(values.only)) continue;
    const args = [`--max-old-space-size=${values.heap}`, fileURLToPath(import.meta.url), `--child=${index}`];
    const { status, stdout } = spawnSync(process.execPath, args, { encoding: 'utf8', timeout: 60_000 });
    const isSound = status === 0 && /^(?: [\d.]+:(?:parsed|too-large))+$/.test(stdout);
    console.log(`${name.padEnd(50)}${stdout}${isSound ? '' : ' FAILED'}`);
    if (!isSound) process.exitCode = 1;
  }
}
