import type { FoundFunction } from '../discovery/found-function.js';
import { messageOf } from '../protocol/thrown.js';
import type { InputSchema } from '../schema/input-schema.js';
import { isUserClass, type SchemaCompiler } from '../schema/schema.compiler.js';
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

function refuseLostClass({ type, label, generated }: Slot, hasMetadata: boolean): void {
  // For a class that it cannot name, tsc emits Function or undefined. SWC emits Object, so only the types tell.
  const isLost = generated
    ? (generated.isDto || generated.isInstance) && !isUserClass(type)
    : hasMetadata && (type === Function || type === undefined);
  if (!isLost) return;
  const effect = !generated
    ? 'nothing would check it'
    : generated.isDto
      ? 'its rules would not run'
      : 'it cannot be built';
  const fix = hasMetadata
    ? 'Import it without "import type" and outside any import cycle'
    : 'Turn on emitDecoratorMetadata';
  throw new Error(`the class of "${label}" is unknown at run time, so ${effect}. ${fix}, or pass inputSchema.`);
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
    if (slot.rules || (inputSchema && !mark)) continue;
    refuseLostClass(slot, place < typeCount);
    if (place >= typeCount) continue;
    if (!(await schemas.isDto(type))) continue;
    if (slot.isRest && index > 0)
      throw new Error(`"...${slot.label}" is a list of DTOs. Take one DTO that holds the list.`);
    slot.rules = await usable(() => schemas.validatorFor(type, generated?.schema));
  }
}
