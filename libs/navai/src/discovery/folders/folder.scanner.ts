import { existsSync, realpathSync, statSync } from 'node:fs';
import { isAbsolute, posix, relative } from 'node:path';
import picomatch from 'picomatch';
import { isDeclarationFile } from '../../protocol/collect.js';
import { type FolderSettings, withSlashes } from '../../settings/folder.settings.js';
import { type MatchedFile, matchEntry } from './match-entry.js';
import { isTypeScript, type SourceTree, sourceTrees } from './source-trees.js';

/** The same for a source file and for what it compiles to. */
export const withoutExtension = (path: string): string => path.replace(/\.[cm]?[jt]sx?$/, '');

/** Finds the function files, in the tree that the app runs from. */
export class FolderScanner {
  readonly baseDir: string;
  private readonly trees: SourceTree[];
  private readonly isExcluded: (path: string) => boolean;

  constructor(
    private readonly settings: FolderSettings,
    private readonly warn: (message: string) => void,
    private readonly callerFile?: string,
  ) {
    if (!statSync(settings.baseDir, { throwIfNoEntry: false })?.isDirectory()) {
      throw new Error(
        `Failed to load functions runtime: the base directory ${settings.baseDir} does not exist. ` +
          'Check functionsBaseDir and NAVAI_FUNCTIONS_BASE_DIR.',
      );
    }
    // Node reports the caller's real path, and the two must be comparable.
    this.baseDir = realpathSync(settings.baseDir);
    this.trees = sourceTrees(this.baseDir, callerFile);
    const globs = settings.exclude
      .map((pattern) => pattern.replace(/^\.\/|\/$/g, ''))
      .flatMap((pattern) => (pattern.includes('/') ? [pattern, `src/${pattern}`] : `**/${pattern}`))
      .flatMap((pattern) => [pattern, `${pattern}/**`]);
    this.isExcluded = picomatch(globs, { dot: true });
  }

  async scan(): Promise<MatchedFile[]> {
    const { entries, written, defaultEntry } = this.settings;
    if (!entries) return [];
    const matches: MatchedFile[][] = [];
    const unmatched: string[] = [];
    for (const entry of entries) {
      const path = this.normalize(entry);
      const files = path ? await this.filesOf(path) : [];
      if (!path) this.warn(`Ignored "${entry}" in NAVAI_FUNCTIONS_FOLDERS: it would expose every file. Name a folder.`);
      else if (files.length === 0) unmatched.push(entry);
      matches.push(files);
    }

    const found = [...new Map(matches.flat().map((match) => [match.file, match])).values()];
    if (found.length > 0) {
      for (const entry of unmatched) this.warn(`Ignored "${entry}" in NAVAI_FUNCTIONS_FOLDERS: it matches no module.`);
      return found;
    }
    const fallback = this.normalize(defaultEntry);
    if (entries.every((entry) => this.normalize(entry) === fallback)) return [];
    this.warn(`NAVAI_FUNCTIONS_FOLDERS did not match any module: "${written}". Falling back to "${defaultEntry}".`);
    return this.filesOf(fallback);
  }

  /** The entry as a source path, or '' if it names no folder at all. */
  private normalize(entry: string): string {
    let path = withSlashes(entry).replace(/(^|\/)\.\.\.$/, '');
    if (isAbsolute(path) && existsSync(path) && path !== '/') {
      path = withSlashes(relative(this.baseDir, realpathSync(path)));
    }
    path = posix.normalize(path.replace(/^\/+/, '')).replace(/^\.?\/?$|\/$/, '');
    // A path into the running build means its source.
    for (const { root } of this.trees.filter(({ isCompiled }) => isCompiled)) {
      const prefix = `${withSlashes(relative(this.baseDir, root))}/`;
      if (path.startsWith(prefix)) return path.slice(prefix.length);
    }
    return path;
  }

  private async filesOf(entry: string): Promise<MatchedFile[]> {
    const spellings = /^(src|\.\.)(\/|$)/.test(entry) ? [entry] : [`src/${entry}`, entry];
    for (const spelling of spellings) {
      for (const tree of this.trees) {
        const files = await this.filesIn(tree, spelling);
        if (files.length === 0) continue;
        if (tree.isCompiled && tree.root !== this.baseDir) await this.warnOfUnbuilt(spelling, files);
        return files;
      }
    }
    return [];
  }

  private async filesIn(tree: SourceTree, entry: string): Promise<MatchedFile[]> {
    const files = (await matchEntry(entry, tree, this.settings)).filter(({ path }) => {
      // Settings speak of sources, so `x.js` in a build also answers to `x.ts`.
      const names = tree.isCompiled ? [path, path.replace(/\.([cm]?)js$/, '.$1ts')] : [path];
      return (
        !isDeclarationFile(path) &&
        names.some((name) => this.settings.extensions.some((extension) => name.endsWith(`.${extension}`))) &&
        !names.some((name) => this.isExcluded(name.replace(/^(\.\.\/)+/, '')))
      );
    });
    // A file compiled in place stands there twice: take the kind that the app runs.
    const runsSource = this.callerFile === undefined || isTypeScript(this.callerFile);
    const paths = new Set(files.map(({ path }) => path));
    const twinOf = (path: string): string => path.replace(/([jt])s$/, (_all, kind) => (kind === 'j' ? 'ts' : 'js'));
    return files.filter(({ path }) => isTypeScript(path) === runsSource || !paths.has(twinOf(path)));
  }

  private async warnOfUnbuilt(entry: string, built: MatchedFile[]): Promise<void> {
    const stems = new Set(built.map(({ path }) => withoutExtension(path)));
    for (const { path } of await this.filesIn({ root: this.baseDir, isSrc: false, isCompiled: false }, entry)) {
      if (stems.has(withoutExtension(path))) continue;
      const fix = isTypeScript(path) ? 'Build again' : 'Set allowJs in tsconfig.json, or add it to the assets';
      this.warn(`Ignored ${path}: it is not in the build that the app runs from. ${fix}.`);
    }
  }
}
