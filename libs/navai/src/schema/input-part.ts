import { InputReader } from './input-reader.js';
import { asSchema, branchesOf, isTyped, type JsonSchema, objectShapes, resolveRef } from './json-schema.js';
import { accept, type Reading } from './reading.js';
import type { Validator } from './validator.js';

/** One piece of an input: a parameter of a method, or a route's body, query or path parameter. */
export interface InputPart {
  name: string;
  validator: Validator;
  isRequired: boolean;
  /** Its own fields stand beside the other parts, unless a name collides. */
  spreads?: boolean;
  /** Only its emitted type is known, and not whether it may be missing or null. */
  isUnsure?: boolean;
  hasDefault?: boolean;
  description?: string;
}

/** Whether an object could be its value. */
export function takesObjects({ validator: { schema } }: InputPart): boolean {
  const resolved = resolveRef(schema, schema);
  return !isTyped(resolved) || (branchesOf(resolved) ?? [resolved]).some((branch) => objectShapes(branch, schema));
}

/** Whether its type takes keys that it does not name, or leaves them to a route. */
export function isOpen({ validator: { schema, reading } }: InputPart): boolean {
  return (
    reading === 'tolerant' || !!objectShapes(schema, schema)?.some((shape) => shape.additionalProperties !== false)
  );
}

/** The fields that it would bring. Undefined if it cannot be spread. */
export function fieldsOf({ validator: { schema } }: InputPart): Record<string, JsonSchema> | undefined {
  const shapes = objectShapes(schema, schema);
  return shapes && Object.assign({}, ...shapes.map(({ properties }) => properties));
}

/** Whether nothing says what it must be, or what its items must be. */
export function isUnchecked({ validator: { schema, validate } }: InputPart): boolean {
  return (
    !validate &&
    (!isTyped(schema) || (schema.type === 'array' && !schema.prefixItems && !isTyped(asSchema(schema.items))))
  );
}

export function readPart({ validator, isRequired, isUnsure, hasDefault }: InputPart, sent: unknown): Reading {
  if (!isUnsure) return new InputReader(validator).readField(sent, isRequired);
  if (sent === undefined || sent === null || !isTyped(validator.schema)) return accept(sent, false);
  // Blank text counts as absent only where a default shows that it may be.
  return new InputReader(validator).readField(sent, !hasDefault);
}
