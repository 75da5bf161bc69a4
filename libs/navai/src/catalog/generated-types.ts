import type { FoundFunction } from '../discovery/found-function.js';
import {
  type GeneratedFunction,
  type GeneratedParameter,
  type GeneratedSchema,
  type NavaiTypes,
  referencesIn,
} from '../protocol/generated-types.js';
import { branchesOf, EMITTED_TYPES, isTyped, type JsonSchema, resolveRef } from '../schema/json-schema.js';
import { isContextName } from './parameters.js';
import { callerSlots, type Slot } from './slots.js';

export const TYPES_COMMAND = '"npx nestjs-navai types"';

// The same for a source file, for what it compiles to, and for a loader's path to it.
const sourceKey = (source: string): string => source.replace(/^[./]*(src\/)?/, '').replace(/\.[cm]?[jt]sx?#/, '#');

// A bundler numbers a name that is taken, and a minifier leaves nothing of it.
const isSameName = (running: string, written: string): boolean =>
  running.length <= 2 || [running, running.replace(/^_|[_$]?\d+$/, '')].includes(written);

function misfitOf(slot: Slot, entry: GeneratedParameter, schema: JsonSchema | undefined): string | undefined {
  const { name, hasDefault, isRest, type } = slot;
  if (name && entry.name && !isSameName(name, entry.name)) return `parameter "${entry.name}" is now "${name}"`;
  if (hasDefault && !entry.optional) return `"${slot.label}" now has a default`;
  const emitted = isRest ? undefined : EMITTED_TYPES.get(type);
  if (emitted && (entry.context || entry.omitted) && type !== Array) return `the type of "${slot.label}" has changed`;
  if (!emitted || !schema || !isTyped(schema)) return undefined;
  const resolved = resolveRef(schema, schema);
  const fits = (branch: JsonSchema): boolean => branch.type === undefined || branch.type === emitted.type;
  return (branchesOf(resolved) ?? [resolved]).some(fits) ? undefined : `the type of "${slot.label}" has changed`;
}

function roleOf({ role, mark, name: running }: Slot, entry: GeneratedParameter): Slot['role'] {
  const { name = running, schema, context, omitted } = entry;
  if (role !== 'caller') return role;
  if (!mark && (context || (!schema && isContextName(name ?? '')))) return 'context';
  return omitted ? 'empty' : 'caller';
}

function refuse(reason: string): never {
  throw new Error(`its entry in the generated types no longer fits: ${reason}. Run ${TYPES_COMMAND}.`);
}

/** Once the roles are final: a parameter that has passed to the caller since would go unchecked. */
export function refuseNewCallers(slots: Slot[]): void {
  const slot = callerSlots(slots).find(({ wasServerFilled, rules }) => wasServerFilled && !rules);
  if (slot) refuse(`the caller now fills "${slot.label}"`);
}

/** The `types` option: finds a function's entry, and adds what it knows to the parameters. */
export class GeneratedTypes {
  private readonly entries = new Map<string, GeneratedFunction[]>();

  constructor(private readonly types: NavaiTypes) {
    if (types.version !== 1 || !Array.isArray(types.functions)) {
      throw new Error(
        `NavaiModule: types is not what this version of ${TYPES_COMMAND} writes. Run it, and pass its export "types".`,
      );
    }
    for (const entry of types.functions as GeneratedFunction[]) {
      const key = entry.source ? sourceKey(entry.source) : `${entry.class}.${entry.method}`;
      this.entries.set(key, [...(this.entries.get(key) ?? []), entry]);
    }
  }

  entryOf({ provider, source, classRef, methodKey = '', options }: FoundFunction): GeneratedFunction | undefined {
    if (!provider) return this.entries.get(sourceKey(source))?.[0];
    // A class that a mixin or a test made has no entry of its own.
    for (let type = classRef; type.prototype; type = Object.getPrototypeOf(type)) {
      const found = this.entries.get(`${type.name}.${methodKey}`) ?? [];
      const entry =
        found.find(({ name }) => name === options.name) ??
        (found.length === 1 && !found[0].name ? found[0] : undefined);
      if (entry || found.length > 0 || Object.hasOwn(type.prototype, methodKey)) return entry ?? this.renamed(found);
    }
    return undefined;
  }

  /** Throws if the function has changed since the entry was written. */
  apply(entry: GeneratedFunction, declared: Slot[]): Slot[] {
    // All that a wrapper shows is `...args`, or nothing.
    const isHidden = declared.length <= 1 && (declared[0]?.isRest ?? false) && !entry.parameters[0]?.rest;
    const slots = isHidden
      ? entry.parameters.map((_parameter, place) => ({ ...declared[0], place, name: undefined, isRest: false }))
      : declared;
    if (slots.length !== entry.parameters.length)
      refuse(`its parameters now number ${slots.length}, not ${entry.parameters.length}`);
    return slots.map((slot) => {
      const parameter = entry.parameters[slot.place];
      const schema = parameter.schema && this.standalone(parameter.schema);
      const misfit = misfitOf(slot, parameter, schema);
      if (misfit) refuse(misfit);
      const { name = slot.name, optional, instance, dto, rest, context, notContext } = parameter;
      return {
        ...slot,
        name,
        label: name ?? slot.label,
        isRest: !!rest,
        role: roleOf(slot, parameter),
        generated: schema && { schema, isOptional: !!optional, isInstance: !!instance, isDto: !!dto },
        wasServerFilled: !schema && !context,
        notContext,
      };
    });
  }

  private renamed(found: GeneratedFunction[]): GeneratedFunction | undefined {
    return found.length > 0 ? refuse('its name option has changed') : undefined;
  }

  /** The schema with the definitions that it reaches. */
  private standalone(schema: GeneratedSchema): JsonSchema {
    const $defs: Record<string, GeneratedSchema> = {};
    const collect = (from: GeneratedSchema): void => {
      for (const name of referencesIn(from)) {
        if (!Object.hasOwn($defs, name))
          collect(($defs[name] = this.types.$defs[name] ?? refuse(`it lacks the type ${name}`)));
      }
    };
    collect(schema);
    return Object.keys($defs).length > 0 ? { ...schema, $defs } : schema;
  }
}
