// Pairs of letters need no word boundaries, so they serve every script.
function pairsOf(text: string): Set<string> {
  const letters = text
    .slice(0, 300)
    .toLowerCase()
    .replace(/[^\p{L}\d]+/gu, '');
  return new Set(Array.from({ length: letters.length - 1 }, (_, index) => letters.slice(index, index + 2)));
}

/** Rates from 0 to 1 how much a text is like the nearest of some names. A title may add the shop's name to it. */
export function similarityTo(names: (string | undefined)[]): (text: string | undefined) => number {
  const known = names.flatMap((name) => (name ? pairsOf(name) : []));
  return (text = '') => {
    const pairs = [...pairsOf(text)];
    const rate = (name: Set<string>): number => {
      const shared = pairs.filter((pair) => name.has(pair)).length;
      return shared && (shared / pairs.length) * Math.sqrt(shared / name.size);
    };
    return Math.max(0, ...known.map(rate));
  };
}
