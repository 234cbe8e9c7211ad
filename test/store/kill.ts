import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { openStore, type Store } from 'rxscrape/store';
import { z } from 'zod';

export const notesIn = (store: Store) =>
  store.collection('notes', {
    schema: z.object({ id: z.string(), text: z.string() }),
    key: 'id',
    search: ['text'],
  });

/** Runs writer.ts in a process of its own, after a shell command such as `ulimit`. */
export function startWriter(given: string[], before = 'true') {
  const command = [process.execPath, '--import', 'tsx', 'test/store/writer.ts', ...given];
  const child = spawn('sh', ['-c', `${before}; exec "$@"`, 'sh', ...command]);
  let output = '';
  let errors = '';
  child.stdout.on('data', (chunk: Buffer) => (output += chunk.toString()));
  child.stderr.on('data', (chunk: Buffer) => (errors += chunk.toString()));
  const ended = once(child, 'close').then(() => ({ keys: output.split('\n').slice(0, -1), errors }));
  return { child, ended };
}

/** Kills one writer after each delay, counted from its first item, and looks for all that they passed on. */
export async function killWhileWriting(path: string, delaysMs: number[]) {
  const result = { passed: 0, lost: [] as string[], problems: [] as string[] };
  for (const [round, delayMs] of delaysMs.entries()) {
    const { child, ended } = startWriter([path, String(round)]);
    child.stdout.once('data', () => setTimeout(() => child.kill('SIGKILL'), delayMs));
    const { keys, errors } = await ended;
    const store = openStore(path);
    const notes = notesIn(store);
    result.passed += keys.length;
    result.lost.push(...keys.filter((key) => !notes.get(key)));
    result.problems.push(...store.check(), ...(errors ? [errors] : []));
    if (notes.count({ search: 'note' }) !== notes.count())
      result.problems.push('the search index is out of step');
    store.close();
  }
  return result;
}
