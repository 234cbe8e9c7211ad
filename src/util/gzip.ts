/** Servers often compress a .gz file once more. */
export const MAX_GZIP_LAYERS = 3;

/** Whether bytes start as gzip does. Names and media types are too often wrong to go by. */
export const isGzip = (bytes: Uint8Array): boolean => bytes[0] === 0x1f && bytes[1] === 0x8b;
