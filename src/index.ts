// Each folder's index lists what it makes public.
export * from './errors/index.js';
export * from './markup/index.js';
export * from './read/index.js';
