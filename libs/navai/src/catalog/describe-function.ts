import type { FoundFunction } from '../discovery/found-function.js';
import { checkFunctionOptions } from '../discovery/function.options.js';
import { enhancersOf } from '../nest/metadata.js';
import { routeArguments } from '../nest/route-arguments.js';
import type { DeclaredRoute } from '../nest/route-paths.js';
import { isTyped, objectShapes } from '../schema/json-schema.js';
import { isUserClass, type SchemaCompiler } from '../schema/schema.compiler.js';
import { swaggerDescription } from '../schema/swagger.js';
import { type GeneratedTypes, refuseNewCallers, TYPES_COMMAND } from './generated-types.js';
import { type InjectedParameter, injectedParameters } from './injected-parameters.js';
import type { FunctionInput } from './input/function-input.js';
import { NamedInput } from './input/named-input.js';
import { guessedSchema, partsOf } from './input/parts.js';
import { PositionalInput } from './input/positional-input.js';
import { schemaInput } from './input/schema-input.js';
import { ParameterList } from './parameter-list.js';
import type { RouteDescriber } from './route/route.describer.js';
import { reserveAfterInput, warnOfIdentities } from './server-filled.js';
import { attachRules } from './slot-rules.js';
import { callerSlots, emittedTypes, type Slot, slotsOf } from './slots.js';

/** A function with all that reflection and the generated types can tell of it. */
export interface DescribedFunction {
  found: FoundFunction;
  parameterList: ParameterList;
  injected: InjectedParameter[];
  input: FunctionInput;
  /** Set for a controller's route. */
  route?: DeclaredRoute;
}

export interface Describing {
  schemas: SchemaCompiler;
  routes: RouteDescriber;
  types?: GeneratedTypes;
  warn(message: string): void;
}

type Taking = Pick<DescribedFunction, 'parameterList' | 'input'>;

export function parameterListOf(found: FoundFunction): ParameterList {
  return new ParameterList(slotsOf(found), { appendsBelow: found.original.length, padsFirst: true });
}

function takingOneInput(slots: Slot[], schemas: SchemaCompiler): Taking | undefined {
  const [{ rules, mark, place }, second] = callerSlots(slots);
  if (!rules || second || mark?.name || mark?.schema || !objectShapes(rules.schema, rules.schema)) return undefined;
  // It is called as (input, context), also if a wrapper or a mock hides the second parameter.
  const isLast = !slots.some((slot) => slot.role === 'empty' && slot.place > place);
  const parameterList = new ParameterList(slots, { appendsBelow: isLast ? Infinity : 0, padsFirst: false });
  return { parameterList, input: schemaInput(schemas.inputOf(rules)) };
}

function takingParameters(found: FoundFunction, slots: Slot[], hasEntry: boolean): Taking {
  const { provider, original, methodKey } = found;
  const callers = callerSlots(slots);
  const parts = partsOf(callers, !!provider);
  const isTypedAt = (index: number): boolean => isTyped(parts[index].validator.schema);
  // With generated types, a function that takes nothing refuses a field that it would ignore.
  const isNamed =
    callers.length === 0
      ? hasEntry
      : isTypedAt(0) || !!(provider && guessedSchema(callers[0])) || callers.some(({ mark, rules }) => mark || rules);
  // A scanned function gets the context in a place that is left over, unless that has a type of its own.
  const appendsFrom = (callers.findLast((_slot, index) => isTypedAt(index))?.place ?? -1) + 1;
  const appendsBelow = provider || appendsFrom >= original.length ? 0 : original.length;
  const parameterList = new ParameterList(slots, { appendsBelow, appendsFrom, padsFirst: !isNamed });
  const isMethod = methodKey !== undefined;
  const input = isNamed
    ? new NamedInput(parameterList, parts, isMethod && !provider)
    : new PositionalInput(parameterList, parts, isMethod);
  return { parameterList, input };
}

function warnOfGaps(found: FoundFunction, slots: Slot[], warn: (message: string) => void): void {
  const loose = callerSlots(slots).filter(({ rules, generated }) => !rules && !generated);
  if (found.provider && !emittedTypes(found) && loose.length > 0) {
    warn(
      `${found.place} has no type metadata, so a DTO is not checked. Turn on emitDecoratorMetadata, or pass inputSchema.`,
    );
  }
  if (found.provider && loose.some(({ name, label, mark }) => !name && !label.startsWith('{') && !mark?.name)) {
    warn(
      `${found.place}: the names of its parameters are hidden, so the model sees "arg1". Put @NavaiFunction() below the decorator that wraps the method.`,
    );
  }
  // Another library's DTO counts on a global pipe, and those do not see functions.
  for (const { type } of loose) {
    if (!isUserClass(type)) continue;
    warn(
      `${found.place} takes a ${type.name} that is not checked. Give it class-validator rules, or pass inputSchema.`,
    );
  }
}

async function describeParameters(
  found: FoundFunction,
  slots: Slot[],
  { schemas, warn, types }: Describing,
): Promise<Taking> {
  const warnHere = (message: string): void => warn(`${found.place}: ${message}`);
  await attachRules(found, slots, schemas);
  const [first, second] = callerSlots(slots);
  const leadsWithInput = (first?.rules ?? first?.generated?.isDto) && !first.mark?.schema;
  if (leadsWithInput && found.provider) reserveAfterInput(slots, warnHere);
  else if (leadsWithInput) {
    const hasContext = slots.some(({ role }) => role === 'context');
    for (const slot of callerSlots(slots).slice(1))
      slot.role = slot === second && !hasContext && !slot.notContext ? 'context' : 'empty';
  }
  refuseNewCallers(slots);
  warnOfGaps(found, slots, warn);
  const one = first && takingOneInput(slots, schemas);
  if (found.provider && !one) warnOfIdentities(slots, warnHere);
  return one ?? takingParameters(found, slots, !!types?.entryOf(found));
}

async function describeKind(
  found: FoundFunction,
  typed: (slots: Slot[]) => Slot[],
  describing: Describing,
): Promise<Omit<DescribedFunction, 'found'>> {
  const { classRef, handler, methodKey } = found;
  if (found.isRoute) {
    const slots = typed(slotsOf(found, routeArguments(classRef, methodKey ?? '')));
    const parameterList = new ParameterList([], { appendsBelow: 0, padsFirst: false });
    return { injected: [], parameterList, ...(await describing.routes.describe(found, slots, describing.schemas)) };
  }
  if (enhancersOf('filter', classRef, handler).length > 0) {
    throw new Error(
      '@UseFilters() would break the reply that clients expect. ' +
        "Throw an HttpException instead, or map errors with the module's mapError.",
    );
  }
  const injected = methodKey === undefined ? [] : injectedParameters(classRef, methodKey);
  return { injected, ...(await describeParameters(found, typed(slotsOf(found, injected)), describing)) };
}

export async function describeFunction(declared: FoundFunction, describing: Describing): Promise<DescribedFunction> {
  const { options, handler, isRoute, place } = declared;
  const { types, warn } = describing;
  checkFunctionOptions(options);
  const entry = types?.entryOf(declared);
  if (types && !entry) warn(`${place} is not in the generated types. Run ${TYPES_COMMAND}.`);
  const description = options.description ?? (isRoute ? swaggerDescription(handler) : undefined) ?? entry?.description;
  const found = description ? { ...declared, description } : declared;
  const described = await describeKind(
    found,
    (slots) => (types && entry ? types.apply(entry, slots) : slots),
    describing,
  );
  if (options.confirm && described.input.hasField('confirmation_token')) {
    throw new Error('confirm needs the field name "confirmation_token" for itself. Rename that field.');
  }
  const { route } = described;
  // A route's method and path say more than the name of its handler.
  if (!route || description) return { found, ...described };
  return { found: { ...found, description: `Call ${route.method} ${route.paths[0]}.` }, ...described };
}
