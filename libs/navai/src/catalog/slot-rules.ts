import type { FoundFunction } from '../discovery/found-function.js';
import { messageOf } from '../protocol/thrown.js';
import type { InputSchema } from '../schema/input-schema.js';
import type { SchemaCompiler } from '../schema/schema.compiler.js';
import { applySchema, isStandardSchema } from '../schema/standard-schema.js';
import type { Validator } from '../schema/validator.js';
import { unnamedParameter } from './parameters.js';
import { callerSlots, emittedTypes, type Slot } from './slots.js';

async function usable<T>(compile: () => Promise<T>): Promise<T> {
  try {
    return await compile();
  } catch (error) {
    throw new Error(`its input schema cannot be used: ${messageOf(error)}.`, { cause: error });
  }
}

/** The `inputSchema` option, which must describe an object. */
export const inputSchemaOf = (declared: unknown, schemas: SchemaCompiler): Promise<InputSchema> =>
  usable(async () => schemas.inputOf(await schemas.validatorFor(declared)));

async function markedRules({ mark = {}, label }: Slot, schemas: SchemaCompiler): Promise<Validator | undefined> {
  const stray = Object.keys(mark).find((key) => !/^(name|description|schema)$/.test(key));
  if (stray)
    throw new Error(`"${stray}" is not an option of @NavaiParam(). The options are name, description, schema.`);
  if (!('schema' in mark)) return undefined;
  const { schema } = mark;
  if (!isStandardSchema(schema))
    throw new Error(`the schema of "${label}" is no Standard Schema. Check for a circular import.`);
  const validator = await usable(() => schemas.validatorFor(schema));
  return { ...validator, needsValue: !!(await applySchema(schema, undefined)).issues };
}

/** Gives each parameter of the caller's the rules of `inputSchema`, of its own schema, or of its DTO. */
export async function attachRules(found: FoundFunction, slots: Slot[], schemas: SchemaCompiler): Promise<void> {
  const { inputSchema } = found.options;
  // A function may ignore its input, which is checked all the same.
  if (inputSchema && callerSlots(slots).length === 0) {
    slots.push({ ...unnamedParameter(slots.length), place: slots.length, role: 'caller' });
  }
  const typeCount = (found.provider && emittedTypes(found)?.length) ?? 0;
  for (const [index, slot] of callerSlots(slots).entries()) {
    const { type, place, mark, generated } = slot;
    if (inputSchema && index === 0) {
      await inputSchemaOf(inputSchema, schemas);
      slot.rules = await schemas.validatorFor(inputSchema);
      continue;
    }
    slot.rules = await markedRules(slot, schemas);
    if (slot.rules || place >= typeCount || (inputSchema && !mark)) continue;
    // What TypeScript emits for a class that it could not name.
    if (type === Function || type === undefined) {
      throw new Error(
        `the class of "${slot.label}" is unknown at run time, so nothing would check it. ` +
          'Import it without "import type" and outside any import cycle, or pass inputSchema.',
      );
    }
    if (!(await schemas.isDto(type))) continue;
    if (slot.isRest && index > 0)
      throw new Error(`"...${slot.label}" is a list of DTOs. Take one DTO that holds the list.`);
    slot.rules = await usable(() => schemas.validatorFor(type, generated?.schema));
  }
}
