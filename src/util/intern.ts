import { detach } from './detach.js';

/** The one copy of a text that V8 uses for property keys, which it compares by address. */
export function intern(text: string): string {
  const holder = Object.create(null) as Record<string, null>;
  holder[detach(text)] = null;
  return Object.keys(holder)[0] ?? text;
}
