import { isRecord } from '../protocol/json.js';
import type { NavaiInputIssue } from '../protocol/wire.js';
import { SchemaEmbedder } from './embed.js';
import { fieldsOf, type InputPart, isOpen } from './input-part.js';
import { type JsonSchema, publishSchema, resolveRef } from './json-schema.js';
import { fieldMeantBy } from './spelling.js';
import { signatureOf, unknownField } from './wording.js';

type Fields = Record<string, unknown>;

/** What the caller sent for each part, not yet read. */
export interface Split {
  values: unknown[];
  issues: NavaiInputIssue[];
}

const isOneShape = ({ validator: { schema } }: InputPart): boolean => resolveRef(schema, schema).type === 'object';

/** The parts whose fields can stand beside the rest. One that gives way takes its own name, which may collide in turn. */
function spreadParts(parts: InputPart[]): Set<InputPart> {
  const canSpread = (part: InputPart): boolean =>
    parts.length === 1
      ? !!fieldsOf(part)
      : isOneShape(part) && (Object.keys(fieldsOf(part) ?? {}).length > 0 || !isOpen(part));
  for (let spread = new Set(parts.filter((part) => part.spreads && canSpread(part))); ;) {
    const namesOf = (part: InputPart): string[] => (spread.has(part) ? Object.keys(fieldsOf(part) ?? {}) : [part.name]);
    const collides = (part: InputPart): boolean =>
      parts.some((other) => other !== part && namesOf(other).some((name) => namesOf(part).includes(name)));
    const clear = [...spread].filter((part) => !collides(part));
    if (clear.length === spread.size) return spread;
    spread = new Set(clear);
  }
}

/** Several parts as the fields of one object. */
export class CombinedInput {
  readonly schema: JsonSchema;
  readonly parameters: Record<string, unknown>;
  readonly signature: string;
  /** For each field, the index of its part. */
  private readonly owners: Record<string, number> = Object.create(null);
  private readonly spread: Set<InputPart>;

  constructor(readonly parts: InputPart[]) {
    this.spread = spreadParts(parts);
    parts.forEach((part, index) => {
      for (const name of this.isSpread(index) ? Object.keys(fieldsOf(part) ?? {}) : [part.name]) {
        if (name in this.owners)
          throw new Error(`two parameters are named "${name}". Rename one: @NavaiParam({ name }).`);
        this.owners[name] = index;
      }
    });
    this.schema = parts.length === 1 && this.isSpread(0) ? parts[0].validator.schema : this.joinedSchema();
    this.parameters = publishSchema(this.schema);
    this.signature = `payload: ${signatureOf(this.schema)}`;
  }

  get fieldNames(): string[] {
    return Object.keys(this.owners);
  }

  hasField(name: string): boolean {
    return name in this.owners;
  }

  isSpread(index: number): boolean {
    return this.spread.has(this.parts[index]);
  }

  /** Hands each field to its part. `catchAll` is the part that takes the keys that no part names. */
  split(
    fields: Fields,
    catchAll: number = this.parts.findIndex((part) => this.spread.has(part) && isOpen(part)),
  ): Split {
    const values: unknown[] = this.parts.map(() => undefined);
    const issues: NavaiInputIssue[] = [];
    const gathered = new Map<number, [string, unknown][]>();
    for (const [key, value] of Object.entries(fields)) {
      if (value === undefined) continue;
      // An open part would drop a key that only spells another part's field another way.
      const meant = catchAll >= 0 && !this.hasField(key) ? fieldMeantBy(key, this.owners) : undefined;
      const name = meant && !Object.hasOwn(fields, meant) && this.owners[meant] !== catchAll ? meant : key;
      const index = this.owners[name] ?? catchAll;
      if (index < 0) issues.push({ path: key, message: issues[0]?.message ?? unknownField(this.owners) });
      else if (this.hasField(name) && !this.isSpread(index)) values[index] = value;
      else if (gathered.has(index)) gathered.get(index)?.push([name, value]);
      else gathered.set(index, [[name, value]]);
    }
    for (const [index, entries] of gathered) {
      // The catch-all's own name is then one more of its keys.
      if (values[index] !== undefined) entries.push([this.parts[index].name, values[index]]);
      values[index] = Object.fromEntries(entries);
    }
    return { values, issues };
  }

  /** The values of the parts as one object, in the shape of the schema. */
  join(values: unknown[]): unknown {
    if (this.parts.length === 1 && this.isSpread(0)) return values[0];
    const entries = this.parts.flatMap(({ name }, index): [string, unknown][] => {
      const value = values[index];
      if (value === undefined) return [];
      // A field that a transform added must not stand in for another part's.
      const isOwn = ([key]: [string, unknown]): boolean => (this.owners[key] ?? index) === index;
      return this.isSpread(index) && isRecord(value) ? Object.entries(value).filter(isOwn) : [[name, value]];
    });
    return Object.fromEntries(entries);
  }

  /** A part's issues, with paths that start at the input. */
  located(index: number, issues: readonly NavaiInputIssue[]): NavaiInputIssue[] {
    const prefix = this.isSpread(index) ? '' : this.parts[index].name;
    return issues.map(({ path, message }) => ({ path: [prefix, path].filter(Boolean).join('.'), message }));
  }

  private joinedSchema(): JsonSchema {
    const embedder = new SchemaEmbedder();
    const properties: [string, JsonSchema][] = [];
    const required: string[] = [];
    this.parts.forEach(({ name, validator, isRequired, description }, index) => {
      const schema = embedder.embed(validator.schema, name);
      if (this.isSpread(index)) {
        const shape = resolveRef(schema, { $defs: embedder.definitions });
        properties.push(...Object.entries(shape.properties ?? {}));
        if (isRequired) required.push(...(shape.required ?? []));
      } else {
        properties.push([name, { ...schema, description: description ?? schema.description }]);
        if (isRequired) required.push(name);
      }
    });
    const $defs = Object.keys(embedder.definitions).length > 0 ? embedder.definitions : undefined;
    return { type: 'object', properties: Object.fromEntries(properties), required, additionalProperties: false, $defs };
  }
}
