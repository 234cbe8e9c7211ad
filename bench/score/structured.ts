import { readHtml, readJsonLd, readMicrodata, readOpenGraph } from 'rxscrape';
import type { HtmlDocument, StructuredItem } from 'rxscrape';
import { oneLine, same, UTF8, type Measure, type Verdict } from './measure.js';

interface Example {
  file: string;
  syntax: string;
  baseUrl: string | null;
  expected: unknown[];
}

/** An item as the labels spell it, where a single value may stand without its list. */
interface LabelledItem {
  type?: string | string[];
  id?: string;
  properties?: Record<string, string | LabelledItem | (string | LabelledItem)[]>;
}

interface LabelledTags {
  namespace?: object;
  properties?: [string, string][];
}

function toItem({ type = [], id, properties = {} }: LabelledItem): StructuredItem {
  const entries = Object.entries(properties).map(([name, values]) => [
    name,
    [values].flat().map((value) => (typeof value === 'string' ? oneLine(value) : toItem(value))),
  ]);
  return {
    type: [type].flat(),
    ...(id !== undefined && { id }),
    properties: Object.fromEntries(entries) as StructuredItem['properties'],
  };
}

const measure = (
  name: string,
  syntax: string,
  compare: (page: HtmlDocument, expected: unknown[]) => Verdict,
): Measure<Example> => ({
  name,
  set: 'structured',
  index: 'expected.json',
  applies: (example) => example.syntax === syntax,
  judge: ({ file, baseUrl, expected }, files) =>
    compare(readHtml(files(file), { url: baseUrl ?? undefined, contentType: UTF8 }), expected),
});

export const structuredMeasures: Measure[] = [
  { ...measure('JSON-LD', 'json-ld', (page, expected) => same(readJsonLd(page), expected)), target: 0.9 },
  measure('microdata', 'microdata', (page, expected) =>
    same(readMicrodata(page), (expected as LabelledItem[]).map(toItem)),
  ),
  measure('Open Graph', 'opengraph', (page, expected) => {
    const [{ namespace = {}, properties = [] } = {}] = expected as LabelledTags[];
    const want: Record<string, string[]> = {};
    for (const [name, value] of properties) (want[name] ??= []).push(oneLine(value));
    // The labels list `fb:` tags only for a page that declares that prefix.
    const got = Object.entries(readOpenGraph(page)?.properties ?? {}).filter(
      ([name]) => 'fb' in namespace || !name.startsWith('fb:'),
    );
    return same(Object.fromEntries(got), want);
  }),
];
