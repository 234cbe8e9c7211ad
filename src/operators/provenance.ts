/** Where an extracted record came from, so that a later step can name the page in its errors. */
export const provenance = new WeakMap<object, { url?: string; item?: number }>();
