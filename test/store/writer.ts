// Writes records until it has written `count`, or is killed, and prints each key that writeTo passes on.
import { writeSync } from 'node:fs';
import { concatMap, range, map } from 'rxjs';
import { writeTo } from '../../src/operators/write-to.js';
import { openStore } from 'rxscrape/store';
import { notesIn } from './kill.js';

const [path = '', prefix = '', count = '1e9'] = process.argv.slice(2);
const notes = notesIn(openStore(path));
const BURST = 50;

range(Number(count) / BURST)
  .pipe(
    concatMap((burst) =>
      range(burst * BURST, BURST).pipe(
        map((index) => ({ id: `${prefix}-${index}`, text: `note ${index} `.repeat(1 + (index % 60)) })),
        writeTo(notes),
      ),
    ),
  )
  .subscribe({
    next: ({ id }) => process.stdout.write(`${id}\n`),
    error(error: Error) {
      writeSync(2, error.message);
      process.exitCode = 1;
    },
  });
