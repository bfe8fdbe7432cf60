import type { initGraphQLTada, TadaDocumentNode } from "gql.tada";
import type { Introspection } from "./api-introspection.js";

export type { ResultOf, VariablesOf } from "gql.tada";

/** The text of a query, typed with the result and the variables that schema.graphql gives it. */
export type Query<Data, Variables> = TadaDocumentNode<Data, Variables>;

type Tag<Decimal> = initGraphQLTada<{
  introspection: Introspection;
  scalars: { Decimal: Decimal; Timestamp: number; ID: string };
  disableMasking: true;
}>;

/** Only gql.tada's types are used: at run time, a query is its text followed by its fragments'. */
export const typedQueries = <Decimal>(): Tag<Decimal> =>
  ((text: string, fragments: readonly string[] = []) =>
    [text, ...fragments].join(" ")) as unknown as Tag<Decimal>;
