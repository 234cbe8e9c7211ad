/** The first thing that `read` finds among the candidates. */
export function firstOf<Candidate, Value>(
  candidates: Iterable<Candidate>,
  read: (candidate: Candidate) => Value | undefined,
): Value | undefined {
  for (const candidate of candidates) {
    const value = read(candidate);
    if (value !== undefined && value !== '') return value;
  }
  return undefined;
}
