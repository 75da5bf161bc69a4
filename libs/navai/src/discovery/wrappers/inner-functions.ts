import { isMap, isProxy, isSet } from 'node:util/types';
import { definitionOf } from '../../protocol/defined-function.js';
import { isClass } from '../../protocol/module-exports.js';
import { escapeRegExp } from '../../protocol/text.js';
import type { Callable, ExportedFunction } from '../../protocol/types.js';
import type { ClosureReader, Scope } from './closure.reader.js';

/** The app's own code calls a function by its name. A wrapper was handed one, or passes all its arguments on. */
export interface InnerFunctions {
  wrapped: Set<Callable>;
  called: Set<Callable>;
  /** What the wrapped functions are bound to. */
  receivers: Set<object>;
}

// A closure may hold a large cache, or reach much of the app.
const MAX_ITEMS = 200;
const MAX_FUNCTIONS = 200;
const MAX_WRAPPER_VARIABLES = 8;

const isObject = (value: unknown): value is object => typeof value === 'object' && value !== null;

/** Written where it is exported, with parameters of its own. What a wrapper returns has another name, or none. */
export const isHandWritten = ({ fn, key }: ExportedFunction): boolean =>
  !isProxy(fn) && fn.name === key && !/^[^(]*\(\s*\.{3}/.test(Function.prototype.toString.call(fn));

// CommonJS puts a file's variables in an anonymous function. A wrapper's maker may look the same, but has only a few.
function isFileLevel({ description, object }: Scope, isOutermost: boolean, isPlain: boolean): boolean {
  if (/^(Module|Script)/.test(description)) return true;
  if (!isOutermost || description !== 'Closure') return false;
  return isPlain || 'exports' in object || Object.keys(object).length > MAX_WRAPPER_VARIABLES;
}

/** `name(...args)`, `name.apply(…)` or `name.call(this, ...args)`, also as a compiler writes an imported name. */
const forwardsTo = (name: string, text: string): boolean =>
  new RegExp(`(?<![\\w$])${escapeRegExp(name)}\\)?(\\(\\s*\\.{3}|\\.apply\\(|\\.call\\(\\w+,\\s*\\.{3})`).test(text);

// Runs no getter and no trap.
function ownValue(object: object, key: string): unknown {
  try {
    return isProxy(object) ? undefined : Object.getOwnPropertyDescriptor(object, key)?.value;
  } catch {
    // An export that is not initialised yet.
    return undefined;
  }
}

function itemsOf(value: object): unknown[] {
  const items: unknown[] = [];
  if (isProxy(value) || !(Array.isArray(value) || isMap(value) || isSet(value))) return items;
  for (const item of value.values()) if (items.push(item) >= MAX_ITEMS) break;
  return items;
}

/** Follows an export through every layer of wrapping. */
export function innerFunctions(
  entry: ExportedFunction,
  reader: ClosureReader,
  knowsByName: (fn: Callable, name: string) => boolean,
): InnerFunctions {
  const isPlain = isHandWritten(entry);
  const found: InnerFunctions = { wrapped: new Set(), called: new Set(), receivers: new Set() };

  function wrap(value: unknown, receiver?: unknown): void {
    if (typeof value !== 'function' || isClass(value) || found.wrapped.size >= MAX_FUNCTIONS) return;
    if (value === entry.fn || found.wrapped.has(value as Callable)) return;
    found.wrapped.add(value as Callable);
    open(value as Callable, receiver);
  }

  function open(fn: Callable, receiver: unknown): void {
    const definition = definitionOf(fn);
    if (definition) return wrap(definition.original, receiver);
    const { Scopes = [], TargetFunction, BoundThis, BoundArgs = [], Target, Handler = {} } = reader.read(fn);
    if (isObject(BoundThis)) found.receivers.add(BoundThis);
    wrap(TargetFunction, BoundThis);
    for (const held of [BoundThis, ...BoundArgs, Target, ownValue(Handler, 'apply')]) wrap(held);
    const scopes = Array.from(Scopes).filter(({ description }) => description !== 'Global');
    readText(Function.prototype.toString.call(fn), scopes, receiver);
  }

  function readText(text: string, scopes: Scope[], receiver: unknown): void {
    const words = [...new Set(text.match(/[\p{ID_Continue}$]+/gu))];
    const fileScopes = scopes.filter((scope) => isFileLevel(scope, scope === scopes.at(-1), isPlain));
    // Closures share their variables, so only those that this one names count.
    const variables = words.flatMap((name) => {
      if (name === 'this') return [{ name, value: receiver, inFile: false }];
      const scope = scopes.find(({ object }) => Object.hasOwn(object, name));
      if (!scope) return [];
      return [{ name, value: ownValue(scope.object, name), inFile: fileScopes.includes(scope) }];
    });
    const meet = (name: string, value: unknown, inFile: boolean): void => {
      if (typeof value !== 'function') return;
      const isByName = inFile || knowsByName(value as Callable, name);
      if (isByName && !forwardsTo(name, text)) found.called.add(value as Callable);
      else wrap(value);
    };
    // For `members[key]`, in a loop that wraps each member.
    const keys = variables.flatMap(({ value, inFile }) => (typeof value === 'string' && !inFile ? [value] : []));
    for (const { name, value, inFile } of variables) {
      meet(name, value, inFile);
      if (!isObject(value)) continue;
      for (const key of words) meet(key, ownValue(value, key), inFile);
      if (text.includes(`${name}[`)) for (const key of keys) wrap(ownValue(value, key));
      if (!inFile) for (const item of itemsOf(value)) wrap(item);
    }
  }

  open(entry.fn, entry.method ? undefined : entry.owner);
  return found;
}
