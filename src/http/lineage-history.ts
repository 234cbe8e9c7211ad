import { parseUrl } from '../util/url.js';
import { originOf } from './host.js';
import type { Lineage } from './lineage.js';

const MAX_ORIGINS = 10_000;

/** Remembers how a session's pages were reached, for links whose own page is no longer known. */
export function createLineageHistory() {
  const origins = new Set<string>();
  let leastTrusted: Lineage['via'] | undefined;

  return {
    add({ origin, via }: Lineage): void {
      if (leastTrusted !== 'public' && via !== 'caller') leastTrusted = via;
      if (origins.has(origin)) return;
      origins.add(origin);
      if (origins.size > MAX_ORIGINS) origins.delete(origins.values().next().value ?? '');
    },

    /** A lineage that is safe whichever of the pages named `url`, or nothing before the first web page. */
    lineageFor: (url: string): Lineage | undefined => {
      const location = parseUrl(url);
      const origin = location && originOf(location);
      return leastTrusted && { origin: origin && origins.has(origin) ? origin : '', via: leastTrusted };
    },
  };
}
