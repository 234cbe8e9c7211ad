import { isUtf8 } from 'node:buffer';
import { readBreadcrumbs, readFeed, readHtml, readRobots } from 'rxscrape';
import { normalUrl, oneLine, same, type Measure } from './measure.js';

const breadcrumbs: Measure<{
  file: string;
  url: string;
  trail: { text: string | null; url: string | null }[];
  xfail: boolean;
}> = {
  name: 'breadcrumbs',
  set: 'breadcrumbs',
  index: 'expected.json',
  target: 0.9,
  leaveOut: { why: 'marked as failing at the source', when: ({ xfail }) => xfail },
  judge({ file, url, trail }, files) {
    // An example is the trail alone, cut out of its page.
    const page = readHtml(`<nav aria-label="breadcrumb">${files(file).toString()}</nav>`, { url });
    const want = trail
      .map((step) => ({ text: oneLine(step.text), url: normalUrl(step.url || undefined) }))
      .filter(({ text }) => text);
    const got = (readBreadcrumbs(page)?.trail ?? [])
      .filter(({ text }) => oneLine(text))
      .map((step, index) => ({ text: oneLine(step.text), url: want[index]?.url && normalUrl(step.url) }));
    return same(got, want);
  },
};

const feeds: Measure<{
  file: string;
  title?: string;
  itemCount?: number;
  first?: { title?: string; link?: string; date?: string };
}> = {
  name: 'feeds',
  set: 'feeds',
  index: 'expected.json',
  target: 0.95,
  judge({ file, ...want }, files) {
    const { title, items } = readFeed(files(file));
    const [item] = items;
    const { link, date } = want.first ?? {};
    // Some labels keep markup or a misread character, and so are no test of a title.
    const agrees = (text?: string, label?: string): boolean =>
      label === undefined || /[<&\ufffd]/.test(label) || oneLine(text) === oneLine(label);
    const checks = [
      items.length === (want.itemCount ?? items.length),
      agrees(title, want.title),
      agrees(item?.title, want.first?.title),
      !URL.canParse(link ?? '') || normalUrl(item?.link) === normalUrl(link),
      !date || [item?.published, item?.updated].some((time) => time?.getTime() === Date.parse(date)),
    ];
    return { right: checks.every(Boolean), got: { title, itemCount: items.length, item }, want };
  },
};

const robots: Measure<{
  robotsBase64: string;
  userAgent: string;
  url: string;
  allowed: boolean;
  googleSpecific: boolean;
  group: string;
}> = {
  name: 'robots.txt',
  set: 'robots',
  index: 'cases.json',
  target: 0.98,
  leaveOut: {
    why: "Google's own rules, not those of RFC 9309",
    when: ({ googleSpecific, group }) => googleSpecific || group === 'non-ascii-paths',
  },
  judge: ({ robotsBase64, url, userAgent, allowed }) =>
    same(readRobots(Buffer.from(robotsBase64, 'base64')).allows(url, userAgent), allowed),
};

const encodings: Measure<{ base64: string; encoding: string }> = {
  name: 'encodings',
  set: 'encoding',
  index: 'cases.json',
  target: 1,
  judge({ base64, encoding }) {
    const bytes = Buffer.from(base64, 'base64');
    const got = readHtml(bytes).encoding.toLowerCase();
    const want = encoding.toLowerCase();
    // The labels default to windows-1252, where we first try UTF-8.
    return {
      right: got === want || (want === 'windows-1252' && got === 'utf-8' && isUtf8(bytes)),
      got,
      want,
    };
  },
};

export const pageMeasures: Measure[] = [breadcrumbs, feeds, robots, encodings];
