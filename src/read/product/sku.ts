import type { HtmlDocument } from '../../markup/nodes.js';
import { rawText } from '../../markup/text.js';
import { detach } from '../../util/detach.js';
import { firstOf } from '../../util/first-of.js';
import { parseUrl } from '../../util/url.js';
import type { Layout } from './visible/layout.js';
import { labelledTexts, labelPattern, linesOf } from './visible/lines.js';
import { textIn } from './visible/outline.js';

const NUMBER = '(?:code|number|no|nr|id|#)';
const SKU_LABEL = labelPattern(
  `sku(?: ${NUMBER})?|asin|(?:\\p{L}{2,12} )?(?:item|listing) ${NUMBER}|(?:product|article|stock|ad|advert|post|lot|deal|catalog(?:ue)?|cat\\.?|order) ?${NUMBER}|item|` +
    '(?:\\p{L}{2,12}-)?art(?:ikel|\\.)?[- ]?(?:nr|nummer)|(?:produkt|bestell|anzeigen)-?(?:nr|nummer|id|code)|productcode|' +
    'r[ée]f(?:[ée]rence|erencia|erência)?(?: (?:produit|article))?|code (?:article|produit)|numéro de l.objet|publicación|anúncio|' +
    'c[óo]d(?:igo|ice|\\.)?(?: (?:prodotto|articolo|produs|del? producto|do produto))?|k[óo]d(?: produktu| zboží| tovaru)?|' +
    '(?:nr|numer) (?:produktu|oferty|katalogowy)|varenummer|varenr|tuotenumero|cikkszám|šifra(?: artikla| proizvoda)?|(?:ürün|stok) kodu|ilan no|' +
    'артикул|арт|код(?: товара| товару)?|κωδικός(?: προϊόντος)?|商品(?:番号|コード|編號|编号)|品番|货号|貨號|상품(?:번호|코드)|mã sản phẩm|รหัสสินค้า',
);
const CODE = /^(?=[\w./-]{0,30}\d)[a-z\d][\w./-]{1,38}[a-z\d]/i;

/** The name of a form field, an attribute or a key that holds a product's id. */
const ID_NAME = /sku|asin|prod|item|article|goods|listing|offer|^(?:data-)?p?id$/i;

/**
 * The numbers that a page knows its product by, the best first. A marketplace prints the id that is in its URL, and
 * a shop prints its article number. `offered` is the SKU of the offer whose price was taken.
 */
export function skusOf(
  layout: Layout,
  document: HtmlDocument | undefined,
  declared?: string,
  offered?: string,
): string[] {
  const ids = idsInUrl(document?.url);
  const printed = printedCodes(layout);
  const printedId =
    printed.find((code) => ids.includes(code)) ?? firstOf(ids, (id) => printedForm(layout, id));
  // Some shops declare the key of their database, and print the number that customers quote.
  const isInternal =
    declared !== undefined &&
    !layout.text.includes(declared) &&
    (ids.includes(declared) || /^\d{1,7}$/.test(declared) || printed[0] === printedId);
  const found = [
    isInternal ? printed[0] : undefined,
    declared,
    // A seller's own codes stand in the details of a listing too.
    printedId && (printed.includes(printedId) || printedId.length >= 9) ? printedId : undefined,
    printed[0],
    printedId,
    offered,
  ].filter((sku) => sku !== undefined);
  if (found.length > 0 || ids.length === 0 || !document) return found.map(detach);
  return ids.filter(usedAsId(document)).slice(0, 1).map(detach);
}

/** The codes that are printed with a label such as "Item no." or in an element named for one. */
function printedCodes(layout: Layout): string[] {
  const named = linesOf(layout, 100, 5000)
    .filter(({ names }) => /[- ](?:sku|product-(?:code|reference|number))[- ]/.test(names))
    .map((box) => textIn(layout, box))
    .filter((text) => CODE.exec(text)?.[0] === text);
  const labelled = labelledTexts(layout, SKU_LABEL)
    // Far below the title, a bare "Ref." or "Code" may be of anything.
    .filter(({ label, distance }) => distance < 5000 || label.length > 6 || /^(?:sku|asin)/i.test(label))
    .flatMap(({ label, value }) => (/^asin$/i.test(label) ? /^\w{10}\b/ : CODE).exec(value)?.[0] ?? []);
  return [...named, ...labelled];
}

/** The parts of a URL that could be an id, the last first. */
function idsInUrl(href = ''): string[] {
  const url = parseUrl(href);
  const query = [...(url?.searchParams ?? [])].flatMap(([name, value]) => (ID_NAME.test(name) ? value : []));
  const parts = [
    ...(url?.pathname.match(/[a-z\d]+/gi) ?? []).slice(-40),
    ...query.slice(0, 5).reverse(),
  ].reverse();
  const isId = (part: string): boolean =>
    /^[a-z\d]{4,24}$/i.test(part) &&
    !/^(?:19|20)\d\d$|^\d+(?:[a-z]{1,3})$/.test(part) &&
    (/\d{4}/.test(part) || /^(?=.*\d)[A-Z\d]{8,}$/.test(part));
  // A letter or two may mark the kind of page, as in `kettle-p123456.html`.
  return parts
    .filter(isId)
    .flatMap((part) => [part, ...(/^[a-z]{1,3}(\d{5,})$/i.exec(part)?.slice(1) ?? [])]);
}

/** A part of a product's URL that is too long to be anything but its id. */
export const longIdIn = (url: string | undefined): string | undefined =>
  idsInUrl(url).find((id) => /^\d{6,}$|^(?=.*\d)[A-Z\d]{9,}$/.test(id));

/** An id as the page prints it, perhaps with dots. In the title it may be that of a model. */
function printedForm(layout: Layout, id: string): string | undefined {
  if (id.length < 6 || (layout.title && textIn(layout, layout.title).includes(id))) return undefined;
  return new RegExp(`(?<![\\w/=.-])${id.replace(/\B/g, '\\.?')}(?![\\w/-])`).exec(layout.text)?.[0];
}

/** A test for whether the page's forms, attributes or scripts use a text as the id of a product. */
function usedAsId(document: HtmlDocument): (id: string) => boolean {
  const used = new Set<string>();
  for (const element of document.select('*')) {
    const { attribs } = element;
    for (const [name, value] of Object.entries(attribs))
      if (ID_NAME.test(name === 'value' ? (attribs.name ?? attribs.id ?? '') : name)) used.add(value);
    if (element.name === 'script')
      for (const [, id = ''] of rawText(element).matchAll(
        /(?:sku|asin|(?:product|item|goods|listing|offer)_?(?:id|no))["']? ?[:=] ?["']?(\w{4,24})/gi,
      ))
        used.add(id);
  }
  return (id) => used.has(id);
}
