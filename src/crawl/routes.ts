import type { StandardSchemaV1 } from '@standard-schema/spec';
import type { Observable, ObservableInput } from 'rxjs';
import type { Field } from '../fields/field.js';
import type { Shape } from '../fields/shape.js';
import type { Page } from '../http/page.js';
import type { Target, TargetRequest } from '../http/target.js';
import type { HtmlDocument } from '../markup/nodes.js';

/** What a link or a seed carries in a crawl with `routes`. */
export interface Routing {
  /** The route that handles its page. Default: that of the page that links to it. */
  route?: string;
  /** Handed to that route. It may take 256 KiB as JSON. Default: `{}`. */
  data?: object;
  /** Higher goes first, within its host. Default: 0. */
  priority?: number;
}

export type RoutedTarget = Target | (TargetRequest & Routing);

/** Links to follow. `data` is read from each element that `links` matches. */
export interface LinkRule extends Omit<Routing, 'data'> {
  links: string;
  data?: Shape | Field<object>;
}

/** What a route knows of its page. */
export interface RouteContext<Data = UnknownData> {
  /** What the first link to this page carried. */
  readonly data: Data;
  readonly depth: number;
}

export type UnknownData = Readonly<Record<string, unknown>>;
type OneOrMany<T> = T | Iterable<T | null | undefined> | null | undefined;

export type RouteFollow<Data = UnknownData> =
  | string
  | LinkRule
  | readonly (string | LinkRule)[]
  | ((page: Page, context: RouteContext<Data> & { document: () => HtmlDocument }) => OneOrMany<RoutedTarget>);

/**
 * One kind of page in a crawl.
 *
 * @example
 * const list: Route = { follow: [{ links: 'a[rel=next]' }, { links: '.card', route: 'product', data: { name: text('h2') } }] };
 */
export interface Route<T = unknown, Data = UnknownData> {
  /** A selector, rules or a function. Default: nothing is followed. */
  follow?: RouteFollow<Data>;
  /** Run once for each page of this route. Default: the page gives no output. */
  each?: (page$: Observable<Page>, context: RouteContext<Data>) => ObservableInput<T>;
  /** A schema that checks `data`, and gives it its type. Default: the type comes from the rules and seeds. */
  data?: StandardSchemaV1<unknown, Data>;
  /** The media types to download. Default: the crawl's `accepts`, or else any text. */
  accepts?: (mediaType: string) => boolean;
}
