import type { Context } from '../context.js';
import type { Policy, Send } from '../hop.js';
import { attempts } from './attempts.js';
import { blocks } from './blocks.js';
import { breaker } from './breaker.js';
import { cache } from './cache.js';
import { destinations } from './destinations.js';
import { limits } from './limits.js';
import { logins } from './logins.js';
import { outcomes } from './outcomes.js';
import { pacing } from './pacing.js';
import { redirects } from './redirects.js';
import { replays } from './replays.js';
import { retries } from './retries.js';
import { robots } from './robots.js';
import { signing } from './signing.js';
import { statuses } from './statuses.js';

/** A request passes these from top to bottom, and its answer from bottom to top. */
const POLICIES: ((context: Context) => Policy)[] = [
  // Once for each request
  outcomes,
  replays,
  redirects,
  // Once for each hop
  destinations,
  robots,
  cache,
  retries,
  // Once for each attempt
  logins,
  breaker,
  pacing,
  // While it holds a slot
  statuses,
  blocks,
  attempts,
  signing,
  limits,
];

export const withPolicies = (context: Context, transport: Send): Send =>
  POLICIES.reduceRight((next, policy) => policy(context)(next), transport);
