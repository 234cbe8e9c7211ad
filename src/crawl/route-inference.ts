// Infers each route's data and output from the `routes` object as the user wrote it. There is no code here.
import type { StandardSchemaV1 } from '@standard-schema/spec';
import type { Observable, ObservableInput, ObservedValueOf } from 'rxjs';
import type { Extracted } from '../fields/shape.js';
import type { Page } from '../http/page.js';
import type { SchemaOutput } from '../operators/schema.js';
import type { Route, RouteContext, RouteFollow, UnknownData } from './routes.js';

/** Each mapped type infers one property of every route: its `follow`, its `data` schema, and what its `each` returns. */
export type InferredRoutes<Follows, Schemas, Outputs, Seeds> = {
  [Name in keyof Follows]: { follow?: Follows[Name] };
} & {
  [Name in keyof Schemas]: { data?: Schemas[Name] };
} & {
  [Name in keyof Outputs]: {
    each?: (
      page$: Observable<Page>,
      context: RouteContext<NoInfer<DataOf<Name, Follows, Schemas, Seeds>>>,
    ) => Outputs[Name] & ObservableInput<unknown>;
    follow?: RouteFollow<NoInfer<DataOf<Name, Follows, Schemas, Seeds>>>;
    data?: StandardSchemaV1;
    accepts?: Route['accepts'];
  };
};

/** The union of what the routes emit. A route without `each` is inferred as `unknown`, and adds nothing. */
export type RoutesOutput<Outputs> = ObservedValueOf<
  { [Name in keyof Outputs]: unknown extends Outputs[Name] ? never : Outputs[Name] }[keyof Outputs]
>;

/** A route's data: that of its schema, or else that of all the seeds and rules that lead to it. */
type DataOf<Name, Follows, Schemas, Seeds> = (
  Name extends keyof Schemas ? Schemas[Name] : unknown
) extends infer Schema extends StandardSchemaV1
  ? SchemaOutput<Schema>
  : OrUnknown<
      | DataIn<LinkIn<Seeds>, Name, never>
      | { [From in keyof Follows]: DataIn<LinkIn<Follows[From]>, Name, From> }[keyof Follows]
    >;

type LinkIn<T> = T extends string
  ? T
  : T extends (...args: never) => unknown
    ? never
    : T extends Iterable<infer Link> | AsyncIterable<infer Link> | Observable<infer Link>
      ? Link
      : T;

/** The data that a link on route `From` brings to route `Name`, or `never` if it is not known to lead there. */
type DataIn<Link, Name, From> = Link extends string | object
  ? Name extends (Link extends { route: infer To } ? (string extends To ? never : To) : From)
    ? Link extends { data: infer Data }
      ? Link extends { links: string }
        ? Extracted<Data>
        : Widened<Data>
      : NoData
    : never
  : never;

/** A seed's `{ page: 1 }` stands for any page. */
type Widened<Data> = {
  [Key in keyof Data]: Data[Key] extends string
    ? string
    : Data[Key] extends number
      ? number
      : Data[Key] extends boolean
        ? boolean
        : Data[Key];
};

type NoData = Readonly<Record<string, undefined>>;

/** Nothing is known of the data that a `follow` function gives, as that function's own type depends on this one. */
type OrUnknown<Data> = [Data] extends [NoData] ? UnknownData : Data;
