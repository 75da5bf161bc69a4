import type { FoundFunction } from '../discovery/found-function.js';
import { checkFunctionOptions } from '../discovery/function.options.js';
import { contextParameters } from '../discovery/metadata.accessor.js';
import { enhancersOf, parameterTypesOf } from '../nest/metadata.js';
import { messageOf } from '../protocol/thrown.js';
import type { InputSchema } from '../schema/input-schema.js';
import { isUserClass, type SchemaCompiler } from '../schema/schema.compiler.js';
import { type InjectedParameter, injectedParameters } from './injected-parameters.js';
import { ParameterList } from './parameter-list.js';

/** A function with all that reflection can tell of it. */
export interface DescribedFunction {
  found: FoundFunction;
  parameterList: ParameterList;
  /** The declared types of the parameters, where the compiler emitted them. */
  parameterTypes: unknown[];
  injected: InjectedParameter[];
  input?: InputSchema;
}

const declaredTypes = ({ classRef, methodKey }: FoundFunction): unknown[] | undefined =>
  methodKey === undefined ? undefined : parameterTypesOf(classRef.prototype, methodKey);

export function parameterListOf(found: FoundFunction, injected: InjectedParameter[] = []): ParameterList {
  const { classRef, methodKey, original, provider } = found;
  return new ParameterList(original, {
    context: methodKey === undefined ? [] : contextParameters(classRef.prototype, methodKey),
    injected: injected.map(({ index }) => index),
    count: declaredTypes(found)?.length,
    appendsByArity: !provider,
  });
}

async function dtoParameter(types: unknown[], places: number[], schemas: SchemaCompiler): Promise<unknown> {
  // What TypeScript emits for a class that it could not name.
  if (places.some((place) => types[place] === Function || (place < types.length && types[place] === undefined))) {
    throw new Error(
      "a parameter's class is unknown at run time, so nothing would check it. " +
        'Import it without "import type" and outside any import cycle, or pass inputSchema.',
    );
  }
  for (const place of places.slice(1)) {
    if (!(await schemas.isDto(types[place]))) continue;
    throw new Error(`parameter ${place + 1} is a DTO that would not be checked. Take one DTO, as the first parameter.`);
  }
  return (await schemas.isDto(types[places[0]])) ? types[places[0]] : undefined;
}

export async function describeFunction(
  found: FoundFunction,
  schemas: SchemaCompiler,
  warn: (message: string) => void,
): Promise<DescribedFunction> {
  const { options, classRef, handler, methodKey, provider } = found;
  checkFunctionOptions(options);
  if (enhancersOf('filter', classRef, handler).length > 0) {
    throw new Error(
      '@UseFilters() would break the reply that clients expect. ' +
        'Throw an HttpException instead, or map errors in an interceptor.',
    );
  }
  const injected = methodKey === undefined ? [] : injectedParameters(classRef, methodKey);
  const parameterList = parameterListOf(found, injected);
  const types = declaredTypes(found);
  const places = parameterList.callerPlaces;
  const declared = options.inputSchema ?? (provider && types && (await dtoParameter(types, places, schemas)));
  if (provider && !types && !declared && places.length > 0) {
    warn(
      `${found.place} has no type metadata, so a DTO is not checked. Turn on emitDecoratorMetadata, or pass inputSchema.`,
    );
  }

  const firstType = types?.[places[0]];
  if (!declared && isUserClass(firstType)) {
    // Another library's DTO counts on a global pipe, and those do not see functions.
    warn(
      `${found.place} takes a ${firstType.name} that is not checked. Give it class-validator rules, or pass inputSchema.`,
    );
  }

  const input = declared
    ? await schemas.compile(declared).catch((error: unknown) => {
        throw new Error(`its input schema cannot be used: ${messageOf(error)}.`, { cause: error });
      })
    : undefined;
  if (options.confirm && input?.hasField('confirmation_token')) {
    throw new Error('confirm needs the field name "confirmation_token" for itself. Rename that field.');
  }
  return { found, parameterList, parameterTypes: types ?? [], injected, input };
}
