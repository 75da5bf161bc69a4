import { resolve } from 'node:path';
import { list, type NavaiBackendEnv, readSetting, text } from './parse.js';

export interface FolderOptions {
  /**
   * `NAVAI_FUNCTIONS_FOLDERS`. Folders, files or globs, written as source paths; `false` scans nothing.
   * @default 'src/ai/functions-modules'
   */
  functionsFolders?: string | readonly string[] | false;
  /**
   * `NAVAI_FUNCTIONS_BASE_DIR`. What the folders are relative to.
   * @default the folder of the app's package.json
   */
  functionsBaseDir?: string;
  /** `NAVAI_AGENTS_FOLDERS`. Scans only these first-level subfolders of each folder. All by default. */
  agentsFolders?: string | readonly string[];
  /** @default ['ts', 'js', 'mjs', 'cjs', 'mts', 'cts'] */
  includeExtensions?: readonly string[];
  /**
   * Globs or bare names to skip. Replaces the default.
   * @default ['node_modules', 'dist', '.*', '*.spec.*', '*.test.*', '*.*-spec.*', '*.*-test.*', '*.e2e.*', '__tests__',
   * '__mocks__']
   */
  exclude?: readonly string[];
}

export interface FolderSettings {
  baseDir: string;
  /** False for no scan. */
  entries: string[] | false;
  /** The entries as they were written, for a warning. */
  written: string;
  defaultEntry: string;
  agents: string[];
  extensions: string[];
  exclude: string[];
}

const DEFAULT_FOLDER = 'src/ai/functions-modules';
const DEFAULT_EXTENSIONS = ['ts', 'js', 'mjs', 'cjs', 'mts', 'cts'];
const TEST_FILES = ['*.spec.*', '*.test.*', '*.*-spec.*', '*.*-test.*', '*.e2e.*', '__tests__', '__mocks__'];
const DEFAULT_EXCLUDE = ['node_modules', 'dist', '.*', ...TEST_FILES];

export const withSlashes = (path: string): string => path.replaceAll('\\', '/');

export function resolveFolderSettings(
  options: FolderOptions,
  env: NavaiBackendEnv,
  appRoot: string,
  defaultEntry: string = DEFAULT_FOLDER,
): FolderSettings {
  const readList = (name: keyof FolderOptions, variable?: string): string[] | undefined =>
    readSetting(list, [name, options[name]], variable ? [variable, env] : undefined);
  const baseDir = readSetting(text, ['functionsBaseDir', options.functionsBaseDir], ['NAVAI_FUNCTIONS_BASE_DIR', env]);
  const folders = options.functionsFolders === false ? [] : readList('functionsFolders', 'NAVAI_FUNCTIONS_FOLDERS');
  const written = typeof options.functionsFolders === 'string' ? options.functionsFolders.trim() : '';
  // An empty array asks for nothing, while blank text was just left unset.
  const isOff = options.functionsFolders === false || (Array.isArray(options.functionsFolders) && !folders?.length);
  return {
    baseDir: baseDir ? resolve(withSlashes(baseDir)) : appRoot,
    entries: !isOff && (folders?.length ? folders : [defaultEntry]),
    written: written || (folders?.join(',') ?? defaultEntry),
    defaultEntry,
    agents: (readList('agentsFolders', 'NAVAI_AGENTS_FOLDERS') ?? []).map((name) =>
      withSlashes(name).replace(/^\.?\/|\/$/g, ''),
    ),
    extensions: (readList('includeExtensions') ?? DEFAULT_EXTENSIONS).map((extension) => extension.replace(/^\./, '')),
    exclude: (readList('exclude') ?? DEFAULT_EXCLUDE).map(withSlashes),
  };
}
