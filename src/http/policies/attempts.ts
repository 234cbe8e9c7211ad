import { tap } from 'rxjs';
import type { Context } from '../context.js';
import type { Policy } from '../hop.js';

/** Reports each request that goes out and each response that comes in. It sits above signing, so it sees no credentials. */
export function attempts({ emit, scheduler }: Context): Policy {
  return (next) => (hop) => {
    const { url, method, headers, attempt } = hop;
    const sentAt = scheduler.now();
    emit({ type: 'request', url, method, headers, attempt, queuedMs: sentAt - (hop.queuedAt ?? sentAt) });
    return next(hop).pipe(
      tap(({ status, body }) =>
        emit({
          type: 'response',
          url,
          method,
          status,
          bytes: body.length,
          durationMs: scheduler.now() - sentAt,
        }),
      ),
    );
  };
}
