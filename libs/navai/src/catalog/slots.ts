import type { FoundFunction } from '../discovery/found-function.js';
import { parameterMarks } from '../discovery/metadata.accessor.js';
import type { NavaiParamOptions } from '../discovery/param.options.js';
import { parameterTypesOf } from '../nest/metadata.js';
import type { JsonSchema } from '../schema/json-schema.js';
import type { Validator } from '../schema/validator.js';
import type { InjectedParameter } from './injected-parameters.js';
import { type Parameter, parametersOf, unnamedParameter } from './parameters.js';

/** One declared parameter, with all that is known of it. */
export interface Slot extends Parameter {
  place: number;
  /** Who fills it. An `empty` one is left to its default. */
  role: 'caller' | 'context' | 'injected' | 'empty';
  /** What the compiler emitted for it. */
  type?: unknown;
  /** Set by `@NavaiParam()`. */
  mark?: NavaiParamOptions;
  /** The rules of its DTO or its schema. */
  rules?: Validator;
  /** From the generated types. */
  generated?: { schema: JsonSchema; isOptional: boolean; isInstance: boolean; isDto: boolean };
  /** Its entry there has no schema, because the command saw the server or `inputSchema` fill it. */
  wasServerFilled?: boolean;
  /** Its entry there rules the context out. */
  notContext?: boolean;
}

export const emittedTypes = ({ classRef, methodKey }: FoundFunction): unknown[] | undefined =>
  methodKey === undefined ? undefined : parameterTypesOf(classRef.prototype, methodKey);

export const callerSlots = (slots: Slot[]): Slot[] => slots.filter(({ role }) => role === 'caller');

/** The parameters, with the roles that their marks and names give them. */
export function slotsOf(found: FoundFunction, injected: Pick<InjectedParameter, 'index'>[] = []): Slot[] {
  const { classRef, methodKey, original } = found;
  const marks = methodKey === undefined ? [] : parameterMarks(classRef.prototype, methodKey);
  const types = emittedTypes(found) ?? [];
  const parsed = parametersOf(original);
  // The declared count stays right when a wrapper hides the parameter list.
  const length = Math.max(types.length, ...[...marks, ...injected].map(({ index }) => index + 1));
  const parameters =
    parsed.length < length ? Array.from({ length }, (_item, index) => unnamedParameter(index)) : parsed;
  return parameters.map((parameter, place) => {
    const own = marks.filter(({ index }) => index === place);
    const mark = own.find((each) => each.from === 'caller')?.options;
    const isInjected = injected.some(({ index }) => index === place);
    const isContext = own.some(({ from }) => from === 'context');
    if (mark && (isInjected || isContext)) {
      throw new Error(`parameter ${place + 1} has @NavaiParam() and a decorator that fills it. Keep one.`);
    }
    const role = isInjected ? 'injected' : isContext || (parameter.looksLikeContext && !mark) ? 'context' : 'caller';
    return { ...parameter, place, role, type: types[place], mark };
  });
}
