import { type LoaderEntry, loaderEntries, loadStandalone } from '../protocol/collect.js';
import { appendByArity, readArguments } from '../protocol/payload.js';
import type { NavaiFunctionModuleLoaders, NavaiFunctionsRegistry } from '../protocol/types.js';
import type { ListedFunction } from '../protocol/wire.js';
import type { NavaiCallResult, NavaiFrontendContext } from './types.js';

/** A frontend or a backend function. */
export interface AgentFunction extends ListedFunction {
  /** Throws if the function fails. Resolves to undefined if the backend no longer knows it. */
  call(payload: object, callId?: string): Promise<NavaiCallResult | undefined>;
}

// In a browser each module is a download, so all start at once.
function started([path, load]: LoaderEntry): LoaderEntry {
  const loading = (async () => load())();
  loading.catch(() => undefined);
  return [path, () => loading];
}

/** Loads frontend functions. One that has guards or a schema is skipped, with a warning. */
export function loadNavaiFunctions(
  loaders?: NavaiFunctionModuleLoaders,
): Promise<NavaiFunctionsRegistry<NavaiFrontendContext>> {
  return loadStandalone(loaderEntries(loaders).map(started), {
    runnerFor: (entry) => async (payload, context) => {
      const { args, constructorArgs } = readArguments(payload ?? {}, entry.method !== undefined);
      return entry.invoke(appendByArity(args, entry.fn.length, { context }), constructorArgs);
    },
  });
}
