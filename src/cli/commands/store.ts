import type { Store } from '../../store/index.js';

/** Lends `use` the store at `path`, if there is one. SQLite is loaded only then. */
export async function withStore(
  path: string | undefined,
  use: (store?: Store) => Promise<void>,
): Promise<void> {
  if (path === undefined) return use();
  const { openStore } = await import('../../store/index.js');
  const store = openStore(path);
  try {
    await use(store);
  } finally {
    store.close();
  }
}
