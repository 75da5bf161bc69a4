import { type LoaderEntry, loaderEntries } from '../../protocol/collect.js';
import { appRootOf, fileThatCalled } from '../../settings/app-location.js';
import { resolveFolderSettings, withSlashes } from '../../settings/folder.settings.js';
import type { NavaiBackendEnv } from '../../settings/parse.js';
import type { Settings } from '../../settings/settings.js';
import { FolderScanner } from './folder.scanner.js';
import { loadFile } from './load-file.js';
import { withoutExtension } from './source-trees.js';

const identityOf = (path: string): string =>
  withoutExtension(withSlashes(path)).replace(/^[./]*(apps\/[^/]+\/(?=src\/))?(src\/)?/, '');

/** The explicit loaders, and one for each scanned file that is not among them. */
export async function findLoaders(settings: Settings, warn: (message: string) => void): Promise<LoaderEntry[]> {
  const explicit = loaderEntries(settings.options.moduleLoaders);
  const listed = new Set(explicit.map(([path]) => identityOf(path)));
  const scanner = new FolderScanner(settings.folders, warn, settings.callerFile);
  const files = await scanner.scan();
  if (files.length + explicit.length === 0) await scanner.warnOfOtherApps();
  const scanned = files
    .filter(({ path }) => !listed.has(identityOf(path)))
    .map(({ path, file }): LoaderEntry => [path, () => loadFile(file)]);
  return [...explicit, ...scanned];
}

export interface ResolveNavaiBackendRuntimeConfigOptions {
  /** @default process.env */
  env?: NavaiBackendEnv;
  /** @default `NAVAI_FUNCTIONS_FOLDERS`, else `defaultFunctionsFolder` */
  functionsFolders?: string;
  /** @default `NAVAI_AGENTS_FOLDERS`, else all */
  agentsFolders?: string;
  /** @default 'src/ai/functions-modules' */
  defaultFunctionsFolder?: string;
  /** @default `NAVAI_FUNCTIONS_BASE_DIR`, else the folder of the app's package.json */
  baseDir?: string;
  /** @default as in the module */
  includeExtensions?: string[];
  /** @default as in the module */
  exclude?: string[];
}

export interface ResolveNavaiBackendRuntimeConfigResult {
  functionModuleLoaders: Record<string, () => Promise<unknown>>;
  warnings: string[];
}

/** Finds the function files without loading them. Pass `functionModuleLoaders` to `loadNavaiFunctions`. */
export async function resolveNavaiBackendRuntimeConfig(
  options: ResolveNavaiBackendRuntimeConfigOptions = {},
): Promise<ResolveNavaiBackendRuntimeConfigResult> {
  const callerFile = fileThatCalled(resolveNavaiBackendRuntimeConfig);
  const { env = process.env, baseDir: functionsBaseDir, defaultFunctionsFolder } = options;
  const settings = resolveFolderSettings(
    { ...options, functionsBaseDir },
    env,
    appRootOf(callerFile),
    defaultFunctionsFolder,
  );
  const warnings: string[] = [];
  const scanner = new FolderScanner(settings, (message) => warnings.push(`[navai] ${message}`), callerFile);
  const files = await scanner.scan();
  if (files.length === 0) await scanner.warnOfOtherApps();
  const loaders = files.map(({ path, file }) => [path, () => loadFile(file)]);
  return { functionModuleLoaders: Object.fromEntries(loaders), warnings };
}
