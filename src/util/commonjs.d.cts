/** Whether a bundler has copied rxscrape into another file. */
export const isBundled: boolean;

export function loadChardet(): typeof import('chardet');
export function loadOtpAuth(): typeof import('otpauth');
export function loadPeerRanges(): Partial<Record<string, string>>;
export function loadUndiciClient(): typeof import('undici').Client;
