export type { Backoff, RetryOptions } from './backoff.js';
export type { CircuitLimits, CircuitState } from './circuit.js';
