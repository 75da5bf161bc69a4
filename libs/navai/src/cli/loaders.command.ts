import { appendFileSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname, relative, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { withSlashes } from '../settings/folder.settings.js';
import { FOLDER_FLAGS, folderHelp, folderOptionsOf, scannerFor, TEXT_FLAG } from './folder-flags.js';
import { resolvesLikeNode } from './import-style.js';

const DEFAULT_OUTPUT = 'src/ai/generated-module-loaders.ts';

const help = (name: string): string => `Usage: ${name} [options]

Writes a file that imports each function file, for a bundler that has no import.meta.glob.
Pass its export, moduleLoaders, to createNavaiClient() or NavaiModule.forRoot().

${folderHelp('the working directory')}
  --out FILE       the file to write (${DEFAULT_OUTPUT})
  -h, --help       show this text

Variables are read from the environment, then from .env in the working directory.`;

// Node's resolution wants the extension of the compiled file; bundlers want none, and some cannot map it.
function specifierFor(file: string, output: string, isForNode: boolean): string {
  const path = withSlashes(relative(dirname(output), file)).replace(/^(?!\.\.\/)/, './');
  return path.replace(/\.([cm])ts$/, '.$1js').replace(/\.ts$/, isForNode ? '.js' : '');
}

export async function runLoaders(name: string, args: string[]): Promise<void> {
  const { values } = parseArgs({
    args,
    options: { ...FOLDER_FLAGS, out: TEXT_FLAG, help: { type: 'boolean', short: 'h' } },
  });
  if (values.help) return console.log(help(name));

  const scanner = scannerFor(folderOptionsOf(values), process.cwd(), (message) => console.warn(`[navai] ${message}`));
  const output = resolve(scanner.baseDir, values.out ?? DEFAULT_OUTPUT);
  const files = (await scanner.scan()).filter(({ file }) => file !== output);

  mkdirSync(dirname(output), { recursive: true });
  // A tsconfig lists only files that exist.
  appendFileSync(output, '');
  const isForNode = resolvesLikeNode(output, scanner.baseDir);
  const lines = files
    .map(({ path, file }) => [path, specifierFor(file, output, isForNode)].map((part) => JSON.stringify(part)))
    .map(([path, specifier]) => `  ${path}: () => import(${specifier}),\n`)
    .sort();
  writeFileSync(
    output,
    `// Written by navai-loaders. Do not edit.\nexport const moduleLoaders = {\n${lines.join('')}};\n`,
  );
  console.log(`Wrote ${lines.length} loader${lines.length === 1 ? '' : 's'} to ${relative(process.cwd(), output)}`);
}
