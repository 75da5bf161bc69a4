import type TS from 'typescript';
import { type GeneratedSchema, referencesIn } from '../../../protocol/generated-types.js';
import { createNamer } from '../../../protocol/names.js';
import { compareText } from '../source/compiler.js';
import { type Definition, type Draft, mapChildren } from './draft.js';

/** In characters of JSON. A type this long is written once if a parameter uses it twice. */
const BIG = 400;

function countUses(draft: Draft, uses: Map<Definition, number>): Draft {
  const { $ref } = draft;
  if (!$ref) return mapChildren(draft, (child) => countUses(child, uses));
  uses.set($ref, (uses.get($ref) ?? 0) + 1);
  return uses.get($ref) === 1 ? countUses($ref.draft, uses) : draft;
}

/** The file's `$defs`. A type that is neither recursive nor big and repeated is written in place. */
export class Definitions {
  private readonly schemas = new Map<string, GeneratedSchema>();
  private readonly exactNames = new Map<TS.Type, string>();
  private readonly lenientNames = new Map<TS.Type, string>();
  private readonly uniqueName = createNamer([]);

  all(): Record<string, GeneratedSchema> {
    return Object.fromEntries([...this.schemas].sort(([a], [b]) => compareText(a, b)));
  }

  /** In characters of JSON, with the definitions that it reaches. */
  sizeOf(schema: GeneratedSchema = {}, counted: Set<string> = new Set()): number {
    let size = JSON.stringify(schema).length;
    for (const name of referencesIn(schema)) {
      if (!counted.has(name)) size += this.sizeOf(this.schemas.get(name), counted.add(name));
    }
    return size;
  }

  publish(root: Draft): GeneratedSchema {
    const uses = new Map<Definition, number>();
    countUses(root, uses);
    const open = new Set<Definition>();
    const resolve = (definition: Definition): GeneratedSchema => {
      const names = definition.isLenient ? this.lenientNames : this.exactNames;
      const { type } = definition;
      const share = (): void => void (names.has(type) || names.set(type, this.uniqueName(definition.name)));
      if (open.has(definition)) share();
      if (!names.has(type)) {
        open.add(definition);
        const schema = write(definition.draft);
        open.delete(definition);
        if (uses.get(definition) !== 1 && JSON.stringify(schema).length > BIG) share();
        const name = names.get(type);
        if (name === undefined) return schema;
        this.schemas.set(name, schema);
      }
      return { $ref: `#/$defs/${names.get(type)}` };
    };
    const write = ({ $ref, ...rest }: Draft): Draft =>
      $ref ? { ...resolve($ref), ...rest } : mapChildren(rest, write);
    return write(root);
  }
}
