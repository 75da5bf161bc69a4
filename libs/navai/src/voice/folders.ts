import { type LoaderEntry, loaderEntries } from '../protocol/collect.js';
import { escapeRegExp } from '../protocol/text.js';
import type { NavaiVoiceOptions } from './types.js';

export interface AgentFolder {
  key: string;
  config?: LoaderEntry;
  files: LoaderEntry[];
}

const CONFIG_FILE = /(^|\/)agent\.config\.[cm]?[jt]s$/;

/** A bundler names a file from where the glob stands, and a setting from the project's root. */
export const plainPath = (path: string): string =>
  path
    .replaceAll('\\', '/')
    .replace(/^(\.{0,2}\/)*(src(\/|$))?/, '')
    .replace(/\/(\.\.\.)?$/, '');

export const listOf = (setting: string | readonly string[] = []): string[] =>
  (typeof setting === 'string' ? setting.split(',') : setting).map((entry) => entry.trim()).filter(Boolean);

/** Matches the start of each path that is in one of the folders, or is one of the files. */
export function folderPattern(folders: string[]): RegExp {
  const sourceOf = (folder: string): string =>
    plainPath(folder)
      .split(/(\*\*\/?|\*)/)
      .map((part) => ({ '**/': '(?:.*/)?', '**': '.*', '*': '[^/]*' })[part] ?? escapeRegExp(part))
      .join('');
  return new RegExp(
    `^(?:${folders.map((folder) => (sourceOf(folder) ? `${sourceOf(folder)}(?:/|$)` : '')).join('|')})`,
  );
}

const foldersOf = ([path]: LoaderEntry): string[] => plainPath(path).split('/').slice(0, -1);

/** With no `functionsFolders`, agents stand side by side, as high up as any of them is found. */
function rootPattern(files: LoaderEntry[], keys: string[]): RegExp {
  const roots = files.flatMap((file) => {
    const folders = foldersOf(file);
    const ownConfig = CONFIG_FILE.test(file[0]) ? folders.length - 1 : -1;
    const depth = keys.length > 0 ? folders.findIndex((folder) => keys.includes(folder)) : ownConfig;
    return depth < 0 ? [] : [folders.slice(0, depth)];
  });
  const [root = []] = roots.sort((a, b) => a.length - b.length);
  return new RegExp(`^${root.map((folder) => `${escapeRegExp(folder)}/`).join('')}`);
}

/** Sorts the function files into agents. `shared` are those of no agent's folder. */
export function agentFolders(
  options: Pick<NavaiVoiceOptions, 'moduleLoaders' | 'functionsFolders' | 'agentsFolders'>,
  warn: (message: string) => void,
): { agents: AgentFolder[]; shared: LoaderEntry[] } {
  const [folders, named] = [listOf(options.functionsFolders), listOf(options.agentsFolders)];
  const all = loaderEntries(options.moduleLoaders);
  const root = folders.length > 0 ? folderPattern(folders) : rootPattern(all, named);
  const chosen = folders.length > 0 ? all.filter(([path]) => root.test(plainPath(path))) : all;
  if (all.length > 0 && chosen.length === 0) warn(`functionsFolders did not match any module: "${folders.join()}".`);

  const stepsOf = ([path]: LoaderEntry): string[] =>
    root.test(plainPath(path)) ? plainPath(path).replace(root, '').split('/') : [];
  const keyOf = (file: LoaderEntry): string | undefined => stepsOf(file).slice(0, -1)[0];
  const configs = chosen.filter((file) => CONFIG_FILE.test(file[0]) && stepsOf(file).length === 2);
  const files = chosen.filter(([path]) => !CONFIG_FILE.test(path));
  const keys = new Set(named.length > 0 ? named : (configs.map(keyOf) as string[]));
  const agents = [...keys].flatMap((key) => {
    const config = configs.find((file) => keyOf(file) === key);
    const own = files.filter((file) => keyOf(file) === key);
    if (config ?? own.length > 0) return [{ key, config, files: own }];
    warn(`agentsFolders names "${key}", which has no module.`);
    return [];
  });
  return { agents, shared: named.length > 0 ? [] : files.filter((file) => !keys.has(keyOf(file) as string)) };
}
