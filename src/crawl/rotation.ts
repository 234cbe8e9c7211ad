import { createFifo } from '../stream/fifo.js';
import type { Visit } from './frontier.js';

/** Hosts that take turns, each with whatever its frontier needs to find its next visit. */
export interface Rotation<Line> {
  /** A host's line, which `create` makes if the host has none. */
  join(host: string, create: () => Line): Line;
  /** The next visit of the first host that is not busy. A host that has none leaves. */
  take(
    isBusy: (host: string) => boolean,
    shift: (line: Line, host: string) => Visit | undefined,
  ): Visit | undefined;
}

export function createRotation<Line>(): Rotation<Line> {
  const lines = new Map<string, Line>();
  const turns = createFifo<[string, Line]>();
  return {
    join(host, create) {
      const known = lines.get(host);
      if (known) return known;
      const line = create();
      lines.set(host, line);
      turns.push([host, line]);
      return line;
    },
    take(isBusy, shift) {
      for (let left = lines.size, turn; left-- > 0 && (turn = turns.shift());) {
        const [host, line] = turn;
        const busy = isBusy(host);
        const visit = busy ? undefined : shift(line, host);
        if (busy || visit) turns.push(turn);
        else lines.delete(host);
        if (visit) return visit;
      }
      return undefined;
    },
  };
}
