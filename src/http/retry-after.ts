/** The wait that a Retry-After header asks for, in milliseconds. Junk, zero and the past ask for none. */
export function retryAfterOf(headers: Readonly<Record<string, string>>, now: number): number | undefined {
  const value = headers['retry-after']?.trim() ?? '';
  const seconds = /^(\d+(?:\.\d+)?)(?:,|$)/.exec(value)?.[1];
  // A date is on the server's clock, which need not agree with ours.
  const waitMs = seconds
    ? Math.ceil(Number(seconds) * 1000)
    : httpDate(value) - (httpDate(headers.date ?? '') || now);
  return waitMs > 0 ? waitMs : undefined;
}

// Date.parse alone finds a date in nearly anything, and reads one without a zone as local time.
function httpDate(text: string): number {
  if (!/^[a-z]{3,9},? .*\d\d:\d\d:\d\d/i.test(text)) return NaN;
  return Date.parse(/GMT|UTC|[+-]\d{4}$/.test(text) ? text : `${text} GMT`);
}
