import { isRecord } from './json.js';
import type { CallerArguments } from './types.js';

/** The keys under which a payload may hold a list of arguments. */
export const LIST_KEYS: readonly string[] = ['methodArgs', 'args', 'arguments'];

function listedArguments(payload: object): unknown[] {
  const { args, arguments: alias, value } = payload as Record<string, unknown>;
  const list = args ?? alias;
  if (Array.isArray(list)) return list;
  if (Object.hasOwn(payload, 'value')) return [value];
  return Object.keys(payload).length > 0 ? [payload] : [];
}

/** Reads the arguments of a function that has no input schema. */
export function readArguments(payload: object, isMethod: boolean): CallerArguments {
  if (!isMethod || !isRecord(payload)) return { args: listedArguments(payload), constructorArgs: [] };
  const { constructorArgs, methodArgs, ...rest } = payload;
  return {
    args: Array.isArray(methodArgs) && methodArgs.length > 0 ? methodArgs : listedArguments(rest),
    constructorArgs: Array.isArray(constructorArgs) ? constructorArgs : [],
  };
}

/** Passed in place of the context, which may then be built only for a function that takes it. */
export interface ContextHolder {
  readonly context: unknown;
}

export function appendByArity(args: unknown[], arity: number, holder: ContextHolder): unknown[] {
  return arity > args.length ? [...args, holder.context] : args;
}
