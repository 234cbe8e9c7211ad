import { gunzipSync } from 'node:zlib';
import { readHtml, readPrice, readProduct, type HtmlDocument, type Product } from 'rxscrape';
import { same, UTF8, type Files, type Measure, type Verdict } from './measure.js';

interface PriceExample {
  text: string | null;
  amount: string | null;
  decimalSeparator: string | null;
  xfail: boolean;
}

/** Each label lists the accepted answers. An empty list accepts only no answer. */
type ProductExample = { file: string; url: string } & Record<
  'price' | 'sku' | 'brand' | 'availability',
  string[]
>;

const byValue = (amount: string | null | undefined): number | undefined =>
  amount ? Number(amount) : undefined;

const prices: Measure<PriceExample> = {
  name: 'prices',
  set: 'prices',
  index: 'cases.json',
  target: 0.98,
  leaveOut: {
    why: 'no text, or marked as failing at the source',
    when: ({ xfail, text }) => xfail || text === null,
  },
  judge({ text, amount, decimalSeparator }) {
    const price = readPrice(text ?? '', { decimalSeparator: decimalSeparator ?? undefined });
    return same(byValue(price?.amount), byValue(amount));
  },
};

const pageOf = ({ file, url }: ProductExample, files: Files): HtmlDocument =>
  readHtml(gunzipSync(files(file)), { url, contentType: UTF8 });

const among = (got: unknown, want: unknown[]): Verdict => ({
  right: want.length === 0 ? got === undefined : want.includes(got),
  got,
  want,
});

function productMeasure(
  name: string,
  compare: (product: Product | undefined, labels: ProductExample) => Verdict,
  prepare = (page: HtmlDocument): HtmlDocument => page,
): Measure<ProductExample> {
  const judge = (example: ProductExample, files: Files): Verdict =>
    compare(readProduct(prepare(pageOf(example, files))), example);
  return { name, set: 'products', index: 'expected.json', judge };
}

const priceVerdict = (product: Product | undefined, { price }: ProductExample): Verdict =>
  among(byValue(product?.price?.amount), price.map(byValue));

/** Leaves a page with only what a visitor sees. */
function withoutData(page: HtmlDocument): HtmlDocument {
  for (const element of page.select('*')) {
    const { itemscope, itemprop, typeof: type, ...rest } = element.attribs;
    element.attribs = element.name === 'meta' && !/title/.test(rest.property ?? '') ? {} : rest;
    if (element.name === 'script') element.children = [];
  }
  return page;
}

export const shopMeasures: Measure[] = [
  prices,
  { ...productMeasure('product price', priceVerdict), target: 0.85 },
  productMeasure('product price, shown', priceVerdict, withoutData),
  productMeasure('product SKU', (product, { sku }) => among(product?.sku, sku)),
  {
    ...productMeasure('product brand', (product, { brand }) =>
      among(
        product?.brand?.toLowerCase(),
        brand.map((each) => each.toLowerCase()),
      ),
    ),
    leaveOut: { why: 'no brand is labelled', when: ({ brand }: ProductExample) => brand.length === 0 },
  },
  // The source knows two states, and counts no answer as in stock.
  productMeasure('product availability', (product, { availability }) => {
    const isGone = product?.availability === 'OutOfStock' || product?.availability === 'Discontinued';
    return among(isGone ? 'OutOfStock' : 'InStock', availability);
  }),
];
