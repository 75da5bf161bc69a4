import { isRecord } from '../../protocol/json.js';
import type { InputPart } from '../../schema/input-part.js';
import { EMITTED_TYPES, isTyped, type JsonSchema, objectShapes } from '../../schema/json-schema.js';
import { isUserClass } from '../../schema/schema.compiler.js';
import type { Validator } from '../../schema/validator.js';
import type { Slot } from '../slots.js';

export function generatedValidator({ generated, type }: Slot): Validator | undefined {
  if (!generated || !isTyped(generated.schema)) return undefined;
  const validator: Validator = { schema: generated.schema, reading: 'bounds' };
  if (!generated.isInstance || !isUserClass(type)) return validator;
  return {
    ...validator,
    validate: async (value) => ({ value: isRecord(value) ? Object.assign(new type(), value) : value }),
  };
}

function emittedSchema({ type, isRest }: Slot): JsonSchema {
  const schema = EMITTED_TYPES.get(type);
  // The compiler emits the type of a rest parameter's items.
  return schema && isRest ? { type: 'array', items: schema } : (schema ?? {});
}

/** The type that a default such as `limit = 10` suggests. It may be only one member of a union. */
export const guessedSchema = ({ literal, type, generated, rules }: Slot): JsonSchema | undefined =>
  literal !== undefined && type === Object && !generated && !rules ? { type: typeof literal } : undefined;

/** What each parameter that the caller fills adds to the input. */
export function partsOf(callers: Slot[], usesEmitted: boolean): InputPart[] {
  const lastDto = callers.findLastIndex(({ rules, mark }) => rules && !mark?.schema);
  return callers.map((slot, index): InputPart => {
    const { mark, rules, hasDefault, generated } = slot;
    const base = { name: mark?.name ?? slot.name ?? `arg${slot.place + 1}`, description: mark?.description };
    const isOptional = hasDefault || slot.isRest || !!generated?.isOptional;
    if (rules && mark?.schema) return { ...base, validator: rules, isRequired: !isOptional && !!rules.needsValue };
    if (rules) return { ...base, validator: rules, isRequired: !isOptional, spreads: !mark?.name };

    const typed = generatedValidator(slot);
    if (typed) {
      // A lone object has always been the payload itself, and a destructured one has no name.
      const spreads = !mark?.name && (callers.length === 1 || !slot.name) && !!objectShapes(typed.schema, typed.schema);
      return { ...base, validator: typed, isRequired: !isOptional, spreads };
    }
    const schema = { ...(usesEmitted && emittedSchema(slot)), description: generated?.schema.description };
    const isRequired = index < lastDto && !isOptional;
    return {
      ...base,
      validator: { schema },
      isRequired,
      isUnsure: index > lastDto || (!isTyped(schema) && !isRequired),
      hasDefault,
    };
  });
}
