import { isDeepStrictEqual } from 'node:util';
import { createNamer, normalizeName } from '../../protocol/names.js';
import type { Constructor } from '../../protocol/types.js';
import { dateSchema, type JsonSchema, TRANSFORM_MARK } from '../json-schema.js';
import { constraintSchema } from './constraints.js';
import type { DtoField, DtoFields } from './dto-fields.js';

const DECLARED_TYPES = new Map<unknown, JsonSchema>([
  [String, { type: 'string' }],
  [Number, { type: 'number' }],
  [Boolean, { type: 'boolean' }],
  [Date, dateSchema()],
]);
const TYPES_WITHOUT_JSON = new Set<unknown>([BigInt, Symbol, Function, Promise, Buffer]);

/** Nested DTOs are written in place, which models read best. Only recursive ones go to `$defs`. */
export function dtoJsonSchema(root: Constructor, fields: DtoFields): JsonSchema {
  const open = new Set<Constructor>();
  const recursive = new Map<Constructor, string>();
  const definitions: Record<string, JsonSchema> = {};
  const uniqueName = createNamer([]);

  function nestedSchema(type: Constructor): JsonSchema {
    if (type === root) return { $ref: '#' };
    if (open.has(type) && !recursive.has(type)) recursive.set(type, uniqueName(normalizeName(type.name)));
    if (!recursive.has(type)) {
      const schema = objectSchema(type);
      const name = recursive.get(type);
      if (name === undefined) return schema;
      definitions[name] = schema;
    }
    return { $ref: `#/$defs/${recursive.get(type)}` };
  }

  function valueSchema(owner: Constructor, field: DtoField): JsonSchema {
    const declared = (): JsonSchema => {
      if (TYPES_WITHOUT_JSON.has(field.valueType)) {
        throw new Error(`${owner.name}.${field.key} has a type that JSON lacks. Take a string, and add @IsString()`);
      }
      return DECLARED_TYPES.get(field.valueType) ?? {};
    };
    const forValue = field.constraints.filter(({ each }) => each || !field.isArray);
    const value = field.nested ? nestedSchema(field.nested) : constraintSchema(forValue, declared);
    if (!field.isArray) return value;
    const forArray = field.constraints.filter(({ each }) => !each);
    return { ...constraintSchema(forArray, () => ({})), type: 'array', items: value };
  }

  function objectSchema(type: Constructor): JsonSchema {
    open.add(type);
    const otherDefaults = new type() as Record<string, unknown>;
    const properties = fields.of(type).map((field): [string, JsonSchema] => {
      const value = { ...valueSchema(type, field), ...(field.transforms.length > 0 && { [TRANSFORM_MARK]: true }) };
      // A default that is made anew each time, such as an id or the date, would mislead.
      const hasFixedDefault =
        !(field.defaultValue instanceof Date) && isDeepStrictEqual(field.defaultValue, otherDefaults[field.key]);
      return [
        field.wireName,
        {
          ...(field.nullable ? { anyOf: [value, { type: 'null' }] } : value),
          description: field.description,
          default: hasFixedDefault ? (field.defaultValue ?? undefined) : undefined,
        },
      ];
    });
    open.delete(type);
    const required = fields.of(type).flatMap((field) => (field.required ? [field.wireName] : []));
    return { type: 'object', properties: Object.fromEntries(properties), required, additionalProperties: false };
  }

  const schema = objectSchema(root);
  return recursive.size > 0 ? { ...schema, $defs: definitions } : schema;
}
