import { realpathSync } from 'node:fs';
import { dirname } from 'node:path';
import { pathToFileURL } from 'node:url';
import { escapeRegExp } from '../protocol/text.js';

function withRealPath(root: string): string[] {
  try {
    return [root, realpathSync(root)];
  } catch {
    return [root];
  }
}

// As a file URL, with either slash, and as JSON writes a Windows path.
function spellingsOf(root: string): string[] {
  const { href, pathname } = pathToFileURL(root);
  const withSlashes = root.replaceAll('\\', '/');
  return [href, pathname, root, withSlashes, `file://${withSlashes}`, root.replaceAll('\\', '\\\\')];
}

/** Returns a function that makes the paths under these folders relative. A folder alone becomes a dot. */
export function rootCutter(roots: readonly string[]): (text: string) => string {
  const spellings = roots
    .filter((root) => root !== dirname(root))
    .flatMap(withRealPath)
    .flatMap(spellingsOf);
  if (spellings.length === 0) return (text) => text;
  const longestFirst = [...new Set(spellings)].sort((a, b) => b.length - a.length).map(escapeRegExp);
  // JSON text has "\n" before a path that starts a line.
  const start = '(?:(?<!\\w)|(?<=\\\\[nt]))';
  const pattern = new RegExp(`${start}(?:${longestFirst.join('|')})(?:(/|\\\\{1,2}(?=\\w))|(?![\\w-]|\\.\\w))`, 'g');
  return (text) => text.replace(pattern, (_root, slash?: string) => (slash ? '' : '.'));
}
