import { enforcedOptions } from './defined-function.js';
import { type ExportRules, functionsOfModule } from './module-exports.js';
import { createNamer, normalizeName } from './names.js';
import { messageOf } from './thrown.js';
import type {
  ExportedFunction,
  NavaiFunctionModuleLoaders,
  NavaiFunctionsRegistry,
  NavaiLoadedFunction,
} from './types.js';

export type LoaderEntry = [path: string, load: () => unknown];

interface CollectRules extends ExportRules {
  /** Names that belong to other functions. */
  reserved?: Iterable<string>;
  accepts?(entry: ExportedFunction): boolean;
}

export function loaderEntries(loaders: NavaiFunctionModuleLoaders = {}): LoaderEntry[] {
  const entries: LoaderEntry[] = Array.isArray(loaders)
    ? loaders.map(({ modulePath, loader }) => [modulePath, loader])
    : Object.entries(loaders);
  return entries.filter(([path]) => !isDeclarationFile(path));
}

export const isDeclarationFile = (path: string): boolean => /\.d\.[cm]?ts$/.test(path);

/** Loads modules in path order and gives each function its final name. A fault is a warning, never an error. */
export async function collectFunctions(loaders: LoaderEntry[], rules: CollectRules): Promise<ExportedFunction[]> {
  const { compare } = new Intl.Collator('en');
  const uniqueName = createNamer(rules.reserved ?? []);
  const collected: ExportedFunction[] = [];
  // A barrel file reaches the same function again: under the same name, and on the same class or object.
  const namesSeen = new Map<object, Set<string>>();

  const add = (entry: ExportedFunction): void => {
    const wanted = normalizeName(entry.name);
    const identity = entry.owner ?? entry.fn;
    const seen = namesSeen.get(identity) ?? new Set();
    const mark = entry.owner ? `${wanted} ${entry.source.replace(/^.*\./, '')}` : wanted;
    if (seen.has(mark)) return;
    namesSeen.set(identity, seen.add(mark));
    if (rules.accepts?.(entry) === false) return;
    const name = uniqueName(wanted);
    // A name with nothing left of it after normalising is told in the same words.
    if (name !== wanted || !/[a-z0-9]/i.test(entry.name))
      rules.warn(`Renamed duplicated function "${entry.name}" to "${name}".`);
    collected.push({ ...entry, name });
  };

  for (const [path, load] of [...loaders].sort(([a], [b]) => compare(a, b))) {
    try {
      functionsOfModule(path, await load(), rules).forEach(add);
    } catch (error) {
      rules.warn(`Failed to load ${path}: ${messageOf(error)}`);
    }
  }
  return collected;
}

interface StandaloneRules<Context> {
  runnerFor(entry: ExportedFunction): NavaiLoadedFunction<Context>['run'];
  /** Names what else on a function needs Nest, besides the options of `defineNavaiFunction`. */
  needsOf?(entry: ExportedFunction): string[];
}

/** Loads functions without an injector, so it skips whatever asks for a check that would not be made. */
export async function loadStandalone<Context>(
  loaders: LoaderEntry[],
  { runnerFor, needsOf }: StandaloneRules<Context>,
): Promise<NavaiFunctionsRegistry<Context>> {
  const warnings: string[] = [];
  const warn = (message: string): void => void warnings.push(`[navai] ${message}`);
  const accepts = (entry: ExportedFunction): boolean => {
    const needs = [...enforcedOptions(entry.fn), ...(needsOf?.(entry) ?? [])];
    if (needs.length > 0) warn(`Ignored ${entry.source}: only NavaiModule can apply its ${needs.join(', ')}.`);
    return needs.length === 0;
  };
  const ordered = (await collectFunctions(loaders, { warn, accepts })).map((entry) => ({
    name: entry.name,
    description: entry.description,
    source: entry.source,
    run: runnerFor(entry),
  }));
  return { byName: new Map(ordered.map((definition) => [definition.name, definition])), ordered, warnings };
}
