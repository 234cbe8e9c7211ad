import type { HtmlNode } from '../../../markup/nodes.js';
import { firstOf } from '../../../util/first-of.js';
import { omitUndefined } from '../../../util/omit-undefined.js';
import { parseUrl } from '../../../util/url.js';
import { pageLink } from '../../page-link.js';
import { entitiesOf, isA, NOTATIONS, textFrom, type Entity } from '../../structured/entity.js';
import type { Product } from '../product.js';
import { similarityTo } from '../similarity.js';
import type { Layout } from '../visible/layout.js';
import { gtinOf, offersOf } from './offers.js';

const PRODUCT = /^(?:(?:individual|some)?products?(?:group|model)?|vehicle|car|motorcycle)$/;
const OFFER = /^(?:aggregate)?offer$/;
const PAGE = /^(?:web|item)page$/;
const SELLER = /organization|business|store|person|website|webpage|restaurant/;
/** The properties through which a page reaches its own product. Any other leads to a related one. */
const OWN_PATHS = new Set([
  'mainentity',
  'mainentityofpage',
  'about',
  'itemreviewed',
  'object',
  'itemoffered',
]);

// Events, books, apps and courses are sold too.
const isSold = (entity: Entity): boolean =>
  isA(entity, PRODUCT) ||
  (!isA(entity, OFFER) && !isA(entity, SELLER) && entitiesOf(entity, 'offers').length > 0);

const isTopLevel = ({ via }: Pick<Entity, 'via'>): boolean =>
  !via || (isA(via.owner, PAGE) && via.name !== 'itemlistelement');
const isOwn = ({ via }: Entity, steps = 3): boolean =>
  isTopLevel({ via }) || (!!via && steps > 0 && OWN_PATHS.has(via.name) && isOwn(via.owner, steps - 1));

/** The name of the product, if structured data leaves no doubt of it. */
export function declaredName(entities: Entity[]): string | undefined {
  const names = new Set(
    entities.filter((entity) => isOwn(entity) && isSold(entity)).map((entity) => textFrom(entity, 'name')),
  );
  return names.size === 1 ? [...names][0] : undefined;
}

/** What structured data says about the product that `names` name: one result for each notation, the surest first. */
export function declaredProducts(
  node: HtmlNode,
  entities: Entity[],
  names: (string | undefined)[],
  layout: Layout,
): Product[] {
  const similarity = similarityTo(names);
  const isAside = ({ element }: Entity): boolean => !!element && layout.isAside(element);
  const own = entities.filter((entity) => isOwn(entity) && !isAside(entity));
  const rated = own.filter(isSold).map((entity) => {
    const name = textFrom(entity, 'name');
    const address = addressMatch(node, textFrom(entity, 'url'));
    const group = textFrom(entity, 'inproductgroupwithid', 'productgroupid', 'isvariantof');
    const hasOffers = entity.values('offers').length > 0;
    return { entity, name, address, group, rating: similarity(name) + address / 2 + Number(hasOffers) / 10 };
  });
  const [best] = rated.toSorted((a, b) => b.rating - a.rating);
  // With several to choose from and none that the page is named after, it is a list.
  const choices = new Set(rated.flatMap(({ name }) => name ?? [])).size;
  const isList =
    choices > 1 && (best?.rating ?? 0) < (choices > 2 ? 0.5 : 0.25) && (choices > 2 || names.some(Boolean));
  if (isList || (best && best.address < 0 && best.rating < -0.1 && names.some(Boolean))) return [];

  const sameName = similarityTo([best?.name]);
  const isBest = ({ entity, name, address, group }: (typeof rated)[number]): boolean => {
    if (
      entity === best?.entity ||
      (address > 0 && (name === undefined || sameName(name) > 0.3)) ||
      (group !== undefined && group === best?.group)
    )
      return true;
    if (address < 0 && best?.address !== address) return false;
    // Review widgets add a second product that has no name.
    if (entity.notation === best?.entity.notation)
      return name === undefined ? !entity.element : name === best.name;
    return name === undefined || sameName(name) > 0.6;
  };

  return NOTATIONS.flatMap((notation) => {
    const parts = rated.filter((each) => each.entity.notation === notation && isBest(each));
    parts.sort((a, b) => b.rating - a.rating);
    const topLevel = entities.filter(
      (entity) => entity.notation === notation && isTopLevel(entity) && isA(entity, OFFER),
    );
    const kept = topLevel.filter((entity) => !isAside(entity));
    const found = parts.length > 0 ? parts.map(({ entity }) => entity) : kept.length === 1 ? kept : [];
    return toProduct(node, found, kept) ?? [];
  });
}

/** 1 if an address is that of the page, -1 if it is another's, and 0 if there is no telling. */
function addressMatch(node: HtmlNode, href: string | undefined): number {
  const urls = [node.document.url, pageLink(node, href)].map((url) => parseUrl(url ?? ''));
  const [own, other] = urls.map((url) => url?.pathname.split('/').findLast(Boolean));
  if (own === undefined || other === undefined) return 0;
  return own === other ? 1 : urls[0]?.host === urls[1]?.host ? -1 : 0;
}

/** One product from the items that describe it, which are its variants when there are several. */
function toProduct(page: HtmlNode, parts: Entity[], topLevel: Entity[]): Product | undefined {
  const [main] = parts;
  if (!main) return undefined;
  const groups = new Set([...parts, ...parts.flatMap((part) => entitiesOf(part, 'isvariantof'))]);
  const variants = new Set([...parts, ...[...groups].flatMap((group) => entitiesOf(group, 'hasvariant'))]);
  const offers = [...variants].flatMap((variant) => {
    const holder =
      variant.via?.name === 'itemoffered' ? [variant.via.owner] : variant === main ? topLevel : [];
    const url = variant === main ? undefined : pageLink(page, textFrom(variant, 'url'));
    return offersOf(variant, page, holder).map((offer) => omitUndefined({ url, ...offer }));
  });
  const first = (read: (entity: Entity) => string | undefined): string | undefined => firstOf(groups, read);
  return omitUndefined({
    name: first((entity) => textFrom(entity, 'name')),
    sku: first((entity) => textFrom(entity, 'sku', 'productgroupid')),
    gtin: first(gtinOf),
    mpn: first((entity) => textFrom(entity, 'mpn')),
    brand: first((entity) => textFrom(entity, 'brand', 'manufacturer')),
    image: pageLink(page, first(imageOf)),
    offers: [...new Map(offers.map((offer) => [JSON.stringify(offer), offer])).values()],
    source: main.notation,
  });
}

function imageOf(entity: Entity): string | undefined {
  const [image] = entitiesOf(entity, 'image');
  return image ? textFrom(image, 'url', 'contenturl') : textFrom(entity, 'image');
}
