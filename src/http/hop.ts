import type { Observable } from 'rxjs';
import type { Gate } from './gate.js';
import type { Lineage } from './lineage.js';
import type { Reply, TransportRequest } from './transport.js';

/** A request on its way through the policies, with what they tell one another. */
export interface Hop extends TransportRequest {
  /** `url`, parsed once. Never change it. */
  readonly location: URL;
  readonly lineage: Lineage;
  /** Whether sending it twice does no harm. */
  readonly idempotent: boolean;
  /** Counts from 1. */
  readonly attempt: number;
  /** Whether the session itself asks, for robots.txt. */
  readonly forRobots?: boolean;
  /** The place in `auth` of the login that asks, if one does. */
  readonly forLogin?: number;
  readonly inScope?: (url: string) => boolean;
  readonly gate?: Gate;
  /** Whether the breaker holds its host's other requests until this one is answered. */
  readonly isProbe?: boolean;
  readonly crawlDelayMs?: number;
  readonly queuedAt?: number;
  /** Called when it leaves the queue. */
  readonly onSend?: () => void;
}

/** A reply on its way back through the policies. */
export interface Answer extends Reply {
  /** The request as it went out, with its cookies and credentials. */
  readonly sent?: Hop;
  /** Whether the body echoes an API key, and so must not be stored. */
  readonly holdsKey?: boolean;
  readonly redirects?: readonly string[];
  readonly lineage?: Lineage;
}

/** A transport as the policies see it. */
export type Send = (hop: Hop) => Observable<Answer>;

/** One concern of a session, wrapped around the rest. */
export type Policy = (next: Send) => Send;
