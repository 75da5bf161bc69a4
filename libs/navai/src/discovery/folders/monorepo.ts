// A Nest CLI monorepo has one package.json, and the sources of each app in apps/NAME/src.
import { existsSync, readdirSync, statSync } from 'node:fs';
import { join, relative } from 'node:path';
import { withSlashes } from '../../settings/folder.settings.js';
import { isTypeScript, type SourceTree } from './source-trees.js';

/** Such as `apps/api`: the app that the file belongs to, or was built into. */
export function appOf(baseDir: string, callerFile: string | undefined): string | undefined {
  return callerFile && /^(?:[^./][^/]*\/)?(apps\/[^/]+)\//.exec(withSlashes(relative(baseDir, callerFile)))?.[1];
}

export const sourcesOfApp = (baseDir: string, app: string): SourceTree => ({
  root: join(baseDir, app),
  isSrc: false,
  isCompiled: false,
});

/** Adds the app's own trees to those of a plain project, whose last is the base directory. */
export function treesOfApp(trees: SourceTree[], baseDir: string, app: string, callerFile: string): SourceTree[] {
  const path = withSlashes(relative(baseDir, callerFile));
  // With libraries, tsc writes an app to dist/apps/api/apps/api, and forRoot() may be called from beside that.
  const nested = { root: join(baseDir, path.slice(0, path.indexOf(app)), app, app), isSrc: false, isCompiled: true };
  // A base directory with no src/ of its own is no build here.
  const hasSources = existsSync(join(baseDir, app, 'src'));
  const own = trees.slice(0, -1).filter(({ root, isSrc }) => !(hasSources && isSrc && root === baseDir));
  return [...own, ...(isTypeScript(callerFile) ? [] : [nested]), ...trees.slice(-1), sourcesOfApp(baseDir, app)];
}

export function allApps(baseDir: string): string[] {
  const folder = join(baseDir, 'apps');
  if (!existsSync(folder) || !statSync(folder).isDirectory()) return [];
  return readdirSync(folder).map((name) => `apps/${name}`);
}
