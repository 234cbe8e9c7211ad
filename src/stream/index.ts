export type { CircuitLimits, CircuitState } from './circuit.js';
export { circuitBreaker, type CircuitBreakerOptions } from './circuit-breaker.js';
export type { ItemOptions } from './on-error.js';
export { poll, type PollOptions } from './poll.js';
export { rateLimit, type RateLimitOptions } from './rate-limit.js';
export { retryWithBackoff, type Backoff, type RetryOptions } from './retry-with-backoff.js';
export { toResult, type Result } from './to-result.js';
