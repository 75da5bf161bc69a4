#!/usr/bin/env node
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, relative, resolve } from 'node:path';
import { parseArgs, parseEnv } from 'node:util';
import { FolderScanner } from '../discovery/folders/folder.scanner.js';
import { messageOf } from '../protocol/thrown.js';
import { resolveFolderSettings, withSlashes } from '../settings/folder.settings.js';
import type { NavaiBackendEnv } from '../settings/parse.js';

const DEFAULT_OUTPUT = 'src/ai/generated-module-loaders.ts';

const HELP = `Usage: navai-loaders [options]

Writes a file that imports each function file, for a bundler that has no import.meta.glob.
Pass its export, moduleLoaders, to createNavaiClient() or NavaiModule.forRoot().

  --folders LIST   folders, files or globs (NAVAI_FUNCTIONS_FOLDERS; src/ai/functions-modules)
  --agents LIST    only these subfolders of each folder (NAVAI_AGENTS_FOLDERS; all)
  --base-dir DIR   what the paths are relative to (NAVAI_FUNCTIONS_BASE_DIR; the working directory)
  --exclude LIST   globs or names to skip, in place of the default list
  --out FILE       the file to write (${DEFAULT_OUTPUT})
  -h, --help       show this text

Variables are read from the environment, then from .env in the working directory.`;

function environment(): NavaiBackendEnv {
  const text = existsSync('.env') ? readFileSync('.env', 'utf8').replace(/^\uFEFF/, '') : '';
  return { ...parseEnv(text), ...process.env };
}

// Node's resolution wants the extension of the compiled file; bundlers want none, and some cannot map it.
function specifierFor(file: string, output: string, baseDir: string): string {
  const path = withSlashes(relative(dirname(output), file)).replace(/^(?!\.\.\/)/, './');
  const tsconfig = resolve(baseDir, 'tsconfig.json');
  const isForNode =
    existsSync(tsconfig) && /"module(Resolution)?"\s*:\s*"node(next|1[68]|20)"/i.test(readFileSync(tsconfig, 'utf8'));
  return path.replace(/\.([cm])ts$/, '.$1js').replace(/\.ts$/, isForNode ? '.js' : '');
}

async function main(): Promise<void> {
  const text = { type: 'string' } as const;
  const { values } = parseArgs({
    options: {
      folders: text,
      agents: text,
      'base-dir': text,
      exclude: text,
      out: text,
      help: { type: 'boolean', short: 'h' },
    },
  });
  if (values.help) return console.log(HELP);

  const options = {
    functionsFolders: values.folders,
    agentsFolders: values.agents,
    functionsBaseDir: values['base-dir'],
    exclude: values.exclude?.split(','),
  };
  const settings = resolveFolderSettings(options, environment(), process.cwd());
  const scanner = new FolderScanner(settings, (message) => console.warn(`[navai] ${message}`));
  const output = resolve(scanner.baseDir, values.out ?? DEFAULT_OUTPUT);
  const lines = (await scanner.scan())
    .filter(({ file }) => file !== output)
    .map(({ path, file }) => [path, specifierFor(file, output, scanner.baseDir)].map((part) => JSON.stringify(part)))
    .map(([path, specifier]) => `  ${path}: () => import(${specifier}),\n`)
    .sort();

  mkdirSync(dirname(output), { recursive: true });
  writeFileSync(
    output,
    `// Written by navai-loaders. Do not edit.\nexport const moduleLoaders = {\n${lines.join('')}};\n`,
  );
  console.log(`Wrote ${lines.length} loader${lines.length === 1 ? '' : 's'} to ${relative(process.cwd(), output)}`);
}

main().catch((error: unknown) => {
  console.error(`navai-loaders: ${messageOf(error)}\nSee navai-loaders --help.`);
  process.exitCode = 1;
});
