import { setImmediate } from 'node:timers/promises';

let turn: Promise<void> | undefined;

/**
 * Resolves once the event loop has read every socket that is ready. Responses that wait for it go through each step
 * together, which keeps that step's code in the processor's cache.
 */
export const afterReads = (): Promise<void> => (turn ??= setImmediate().then(() => (turn = undefined)));
