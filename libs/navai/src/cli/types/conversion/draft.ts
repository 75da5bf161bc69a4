import type TS from 'typescript';
import type { Severity } from '../report.js';

/** A schema whose references are not yet named or inlined. */
export interface Draft {
  type?: string;
  description?: string;
  anyOf?: Draft[];
  properties?: Record<string, Draft>;
  additionalProperties?: Draft | false;
  items?: Draft | false;
  prefixItems?: Draft[];
  $ref?: Definition;
  [keyword: string]: unknown;
}

/** An object type, or another type that contains itself. */
export interface Definition {
  type: TS.Type;
  name: string;
  /** Part of a DTO, where the same type can have another schema. */
  isLenient: boolean;
  draft: Draft;
}

/** Where in a parameter a type stands. */
export interface Place {
  /** Such as `order.items[].price`. */
  path: string;
  /** The nearest parameter or property. */
  node: TS.Node;
  /** Its type as it is written. */
  written?: TS.TypeNode;
  /** A mapped or generic type gave it another type than that, which its tags need not fit. */
  isRetyped?: boolean;
}

export interface Finding {
  severity: Severity;
  place: Place;
  /** Follows the path in a sentence. */
  text: string;
}

/** Thrown up to the nearest thing that is optional. */
export class Unsendable extends Error {
  constructor(
    readonly place: Place,
    readonly what: string,
  ) {
    super(what);
  }
}

export const below = (place: Place, step: string): Place => ({ ...place, path: place.path + step });

/** A copy with each direct subschema replaced. */
export function mapChildren(draft: Draft, map: (child: Draft) => Draft): Draft {
  const { anyOf, prefixItems, items, properties, additionalProperties } = draft;
  return {
    ...draft,
    ...(anyOf && { anyOf: anyOf.map(map) }),
    ...(prefixItems && { prefixItems: prefixItems.map(map) }),
    ...(items && { items: map(items) }),
    ...(properties && {
      properties: Object.fromEntries(Object.entries(properties).map(([key, each]) => [key, map(each)])),
    }),
    ...(additionalProperties && { additionalProperties: map(additionalProperties) }),
  };
}
