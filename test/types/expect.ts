// These files are never run: `npm run check:types` fails if a type in them is not as stated.
import type { Observable } from 'rxjs';

type Same<A, B> =
  (<T>(value: T) => T extends A ? 1 : 2) extends <T>(value: T) => T extends B ? 1 : 2 ? true : false;

/** Compiles only if the stream emits exactly `Expected`: `emits<string>()(stream$, true)`. */
export declare function emits<Expected>(): <Actual>(
  stream: Observable<Actual>,
  same: Same<Actual, Expected>,
) => void;
