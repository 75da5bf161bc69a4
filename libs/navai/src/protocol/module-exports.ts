import { definitionOf } from './defined-function.js';
import { isRecord } from './json.js';
import { defaultExportName, stemOf } from './names.js';
import type { Callable, Constructor, ExportedFunction } from './types.js';

export interface ExportRules {
  warn(message: string): void;
  /** Returns true to keep a class from being exposed here. */
  leavesClass?(type: Constructor, place: string): boolean;
}

type Found = Omit<ExportedFunction, 'writtenName'>;
type Members = Record<string, Callable>;

const LIFECYCLE_HOOK = /^(onModule(Init|Destroy)|onApplication(Bootstrap|Shutdown)|beforeApplicationShutdown)$/;

const isPublic = (key: string): boolean => !key.startsWith('_') && !LIFECYCLE_HOOK.test(key);
export const isClass = (value: object): boolean => /^class[\s{]/.test(Function.prototype.toString.call(value));

/** A CommonJS `module.exports` in the shape of an ES module. */
export function commonJsExports(exported: unknown): object {
  if (typeof exported === 'function') return { default: exported };
  return typeof exported === 'object' && exported ? exported : {};
}

// import() shows a CommonJS module's keys twice: as named exports, and inside `default`.
function exportsOf(path: string, module: unknown): Record<string, unknown> {
  const namespace = commonJsExports(module) as Record<string, unknown>;
  const inner = 'default' in namespace ? namespace.default : undefined;
  const isCompiled = isRecord(inner) && '__esModule' in inner;
  const isHandWritten = !('__esModule' in namespace) && (/\.c[jt]s$/.test(path) || 'module.exports' in namespace);
  const wrapsCommonJs = inner !== undefined && (isCompiled || isHandWritten);
  return (wrapsCommonJs ? commonJsExports(inner) : namespace) as Record<string, unknown>;
}

// By its shape, because a compiler may drop the comment that marks it. A call would load any function file.
function isLoadersFile({ moduleLoaders }: Record<string, unknown>): boolean {
  return isRecord(moduleLoaders) && Object.keys(moduleLoaders).every((path) => /\.[cm]?[jt]sx?$/.test(path));
}

function classMethods(type: Constructor, typeName: string, place: string): Found[] {
  return Object.entries(Object.getOwnPropertyDescriptors(type.prototype))
    .filter(([key, { value }]) => key !== 'constructor' && isPublic(key) && typeof value === 'function')
    .map(([key, { value }]) => ({
      name: `${typeName}_${key}`,
      description: `Call class method ${typeName}.${key}().`,
      source: `${place}.${key}`,
      key,
      fn: value,
      method: { type, key },
      owner: type,
      invoke: (args, constructorArgs) => (new type(...(constructorArgs as never[])) as Members)[key](...args),
    }));
}

function objectMembers(owner: object, exportName: string, prefix: string, place: string): Found[] {
  return Object.entries(owner)
    .filter(([key, value]) => isPublic(key) && typeof value === 'function' && !isClass(value))
    .map(([key, fn]) => ({
      name: `${prefix}_${key}`,
      description: `Call exported object member ${exportName}.${key}().`,
      source: `${place}.${key}`,
      key,
      fn,
      owner,
      invoke: (args) => (owner as Members)[key](...args),
    }));
}

/** The functions of one module, under names that are not yet normalised. */
export function functionsOfModule(path: string, module: unknown, rules: ExportRules): ExportedFunction[] {
  const exports = exportsOf(path, module);
  if (isLoadersFile(exports)) return [];
  const keys = Object.keys(exports).filter((key) => key !== '__esModule');
  const stem = stemOf(path);
  let leftAClass = false;

  const orWarn = (found: Found[], place: string, reason: string): Found[] => {
    if (found.length === 0) rules.warn(`Ignored ${place}: ${reason}.`);
    return found;
  };
  const functionsOfExport = (key: string): Found[] => {
    const value = exports[key];
    const place = `${path}#${key}`;
    const isDefault = key === 'default';
    // An exported schema has methods, but nobody means `parse` to be called by voice.
    if (Object(value) !== value || '~standard' in (value as object)) return [];
    if (typeof value !== 'function') {
      const members = objectMembers(value as object, key, isDefault ? stem : key, place);
      return orWarn(members, place, 'exported object has no callable members');
    }
    const name = isDefault ? defaultExportName(value.name, stem) : key;
    if (!isClass(value)) {
      const fn = value as Callable;
      const description = `Call exported function ${key}.`;
      return [{ name, description, source: place, key, fn, invoke: (args) => fn.apply(exports, args) }];
    }
    if (rules.leavesClass?.(value as Constructor, place)) {
      leftAClass = true;
      return [];
    }
    const methods = classMethods(value as Constructor, isDefault ? name : value.name || key, place);
    return orWarn(methods, place, 'class has no callable instance methods');
  };

  const found = keys.filter(isPublic).sort().flatMap(functionsOfExport);
  if (!leftAClass) orWarn(found, path, keys.length > 0 ? 'module has no callable exports' : 'module has no exports');
  return found.map((entry) => {
    const options = definitionOf(entry.fn)?.options;
    const name = options?.name ?? entry.name;
    return { ...entry, name, writtenName: name, description: options?.description ?? entry.description };
  });
}
