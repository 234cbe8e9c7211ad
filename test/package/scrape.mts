// Run by .ci/check-package against the installed package, with none of its optional peers.
import assert from 'node:assert/strict';
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { promisify } from 'node:util';
import { lastValueFrom } from 'rxjs';
import { createSession, extract, parseHtml, price, text, totp, writeTo } from 'rxscrape';
import { browserTransport } from 'rxscrape/browser';
import { mysqlTransport } from 'rxscrape/schemes/mysql';
import { postgresTransport } from 'rxscrape/schemes/postgres';
import { openStore } from 'rxscrape/store';
import { extractInWorkers } from 'rxscrape/workers';
import { z } from 'zod';
import type task from './task.mjs';

const run = async (command: string, ...args: string[]) =>
  (await promisify(execFile)(command, args)).stdout.trim();

const server = createServer((_, response) => response.end('<h1>Kettle</h1><p class=price>€30.00'));
await once(server.listen(0, '127.0.0.1'), 'listening');
const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/`;
const page$ = createSession().request(url);

const products = openStore(':memory:').collection('products', {
  schema: z.object({ name: z.string() }),
  key: 'name',
});
const product = await lastValueFrom(
  page$.pipe(parseHtml(), extract({ name: text('h1'), price: price('.price') }), writeTo(products)),
);
// @ts-expect-error: an amount is a string, so the types have arrived
product.price.amount satisfies number;
assert.deepEqual([product.price.amount, products.get('Kettle')], ['30.00', { name: 'Kettle' }]);

const fromThread = await lastValueFrom(
  page$.pipe(extractInWorkers<typeof task>(new URL('./task.mjs', import.meta.url), { threads: 1 })),
);
assert.equal(fromThread.name, 'Kettle');
assert.equal(totp('GEZDGNBVGY3TQOJQGEZDGNBVGY3TQOJQ', { at: 59_000 }), '287082');
assert.throws(() => postgresTransport(), { code: 'missing-dependency', message: /npm install pg/ });
assert.throws(() => browserTransport(), {
  code: 'missing-dependency',
  message: /npm install playwright-core/,
});

mkdirSync('node_modules/mysql2');
writeFileSync('node_modules/mysql2/index.js', '');
writeFileSync('node_modules/mysql2/package.json', '{ "version": "3.9.10" }');
assert.throws(() => mysqlTransport(), {
  code: 'missing-dependency',
  message: /or later.* but 3\.9\.10 is installed/,
});
rmSync('node_modules/mysql2', { recursive: true });

assert.equal(await run('node', 'required.cjs', url), 'Kettle');
assert.equal(
  await run('node_modules/.bin/rxscrape', 'scrape', url, '--field', 'name=h1'),
  '{"name":"Kettle"}',
);

const watcher = spawn('node_modules/.bin/rxscrape', ['watch', '--serve', '--port', '0']);
const [address = ''] = /http:\S+/.exec(String(await once(watcher.stderr, 'data'))) ?? [];
const livePage = await fetch(`${address}page.js`).finally(() => watcher.kill());
assert.equal(livePage.status, 200);

server.close().closeAllConnections();
console.log(`Node ${process.version}: import, require and the command all scrape`);
