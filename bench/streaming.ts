// Streams huge documents from a loopback server, each in a process of its own, and reports its peak memory:
// npm run bench:streaming -- [--scale 1] [xml] [json] [lines] [html]
import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { pipeline, Readable } from 'node:stream';
import { parseArgs, promisify } from 'node:util';

const MAX_RSS_MB = 200;
const BATCH = 200;
const about = 'A sturdy thing for the kitchen, in copper, with a lid. Très chic. '.repeat(2);
const record = (id: number) =>
  JSON.stringify({ id, name: `Kettle ${id}`, price: '34.90', tags: ['a', 'b'], about });

const CASES = {
  xml: {
    bytes: 1e9,
    type: 'application/xml',
    frame: ['<?xml version="1.0" encoding="UTF-8"?><catalogue>', '</catalogue>'],
    item: (id: number) =>
      `<product id="${id}"><name>Kettle ${id}</name><price>34.90</price><about>${about}</about></product>\n`,
    operator: `streamXml(session, 'product', { each: extract({ id: attr('id'), name: text('name') }) })`,
  },
  json: {
    bytes: 1e9,
    type: 'application/json',
    frame: ['[', ']'],
    item: (id: number) => `${id > 1 ? ',' : ''}${record(id)}`,
    operator: `streamJson(session, { each: map(({ id, name }) => ({ id, name })) })`,
  },
  lines: {
    bytes: 1e9,
    type: 'application/x-ndjson',
    frame: ['', ''],
    item: (id: number) => `${record(id)}\n`,
    operator: `streamJsonLines(session, { each: map(({ id, name }) => ({ id, name })) })`,
  },
  html: {
    bytes: 5e8,
    type: 'text/html',
    frame: ['<!doctype html><meta charset=utf-8><title>Stock</title><table>', '</table>'],
    item: (id: number) => `<tr id=${id}><td><a href="/p/${id}">Kettle ${id}</a><td>34.90<td>${about}\n`,
    operator: `streamHtml(session, 'tr', { each: extract({ id: attr('id'), name: text('a') }) })`,
  },
};

/** Plain JavaScript on the built package with no flags, as a user would run it. It checks every item. */
const program = (url: string, operator: string): string => `
  import { map, of } from 'rxjs';
  import { attr, createSession, extract, streamHtml, streamJson, streamJsonLines, streamXml, text } from 'rxscrape';
  const session = createSession({ robots: 'ignore' });
  let items = 0;
  await of('${url}').pipe(${operator}).forEach(({ id, name }) => {
    if (Number(id) !== ++items || name !== 'Kettle ' + items) throw new Error('item ' + items + ' is wrong');
  });
  const { maxRSS, userCPUTime, systemCPUTime } = process.resourceUsage();
  console.log(JSON.stringify({ items, rssMb: (maxRSS * 1024) / 1e6, cpuSeconds: (userCPUTime + systemCPUTime) / 1e6 }));`;

async function measure({ bytes, type, frame, item, operator }: (typeof CASES)['xml'], scale: number) {
  const sent = { items: 0, bytes: 0 };
  function* body() {
    yield frame[0];
    while (sent.bytes < bytes * scale) {
      const batch = Buffer.from(Array.from({ length: BATCH }, () => item(++sent.items)).join(''));
      sent.bytes += batch.length;
      yield batch;
    }
    yield frame[1];
  }
  const server = createServer((_, response) =>
    pipeline(Readable.from(body()), response.writeHead(200, { 'content-type': type }), () => undefined),
  );
  await once(server.listen(0, '127.0.0.1').unref(), 'listening');
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/`;
  const { stdout } = await promisify(execFile)(process.execPath, [
    '--input-type=module',
    '-e',
    program(url, operator),
  ]);
  server.close();
  const result = JSON.parse(stdout) as { items: number; rssMb: number; cpuSeconds: number };
  if (result.items !== sent.items)
    throw new Error(`${sent.items} items were sent, and ${result.items} came out`);
  return { ...result, mb: sent.bytes / 1e6 };
}

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { scale: { type: 'string', default: '1' } },
});
for (const [name, each] of Object.entries(CASES)) {
  if (positionals.length > 0 && !positionals.includes(name)) continue;
  const { mb, items, rssMb, cpuSeconds } = await measure(each, Number(values.scale));
  console.log(
    `${name}: ${mb.toFixed(0)} MB, ${items} items, peak RSS ${rssMb.toFixed(0)} MB, ${cpuSeconds.toFixed(1)} s of CPU`,
  );
  if (rssMb > MAX_RSS_MB) process.exitCode = 1;
}
