import { realpathSync } from 'node:fs';
import { createRequire } from 'node:module';
import { pathToFileURL } from 'node:url';
import { commonJsExports } from '../../protocol/module-exports.js';
import { fieldOf, messageOf } from '../../protocol/thrown.js';
import { isTypeScript } from './source-trees.js';

/** Set by the build. */
declare const IS_COMMONJS_BUILD: boolean | undefined;

const NEEDS_IMPORT = /^ERR_REQUIRE_(ESM|ASYNC_MODULE|CYCLE_MODULE)$/;
const CANNOT_READ_FORMAT = /^ERR_(UNKNOWN_FILE_EXTENSION|UNSUPPORTED_TYPESCRIPT_SYNTAX)/;

const codeOf = (error: unknown): string => fieldOf(error, 'code') ?? '';

function requireFile(file: string): unknown {
  return commonJsExports(createRequire(file)(file));
}

async function importFile(file: string): Promise<unknown> {
  const namespace = await import(/* webpackIgnore: true */ /* @vite-ignore */ pathToFileURL(file).href);
  // Only the cache tells a CommonJS .js file from an ES module with a default export.
  const cached = createRequire(file).cache[realpathSync(file)];
  const isCommonJs = cached !== undefined && 'default' in namespace && cached.exports === namespace.default;
  return isCommonJs ? commonJsExports(cached.exports) : namespace;
}

// The app's own way of loading goes first, so that the file shares the app's modules, also under jest.
async function loadLikeTheApp(file: string): Promise<unknown> {
  const appRequires = typeof IS_COMMONJS_BUILD !== 'undefined' && IS_COMMONJS_BUILD;
  if (file.endsWith('.cjs')) return requireFile(file);
  if (!appRequires || file.endsWith('.mjs')) return importFile(file);
  try {
    return requireFile(file);
  } catch (error) {
    if (!NEEDS_IMPORT.test(codeOf(error))) throw error;
    return importFile(file);
  }
}

function adviceFor(file: string, error: unknown): string | undefined {
  const code = codeOf(error);
  if (code.startsWith('ERR_VM_DYNAMIC_IMPORT') || /experimental-vm-modules/.test(messageOf(error))) {
    return 'Write it as TypeScript or CommonJS, or run jest with --experimental-vm-modules.';
  }
  const isFormatFault =
    CANNOT_READ_FORMAT.test(code) || /MODULE_NOT_FOUND$/.test(code) || fieldOf(error, 'name') === 'SyntaxError';
  if (!isTypeScript(file) || !isFormatFault) return undefined;
  return process.env.VITEST
    ? 'Add "nestjs-navai" to test.server.deps.inline in the Vitest config.'
    : 'Compile it with the app, or in a bundle pass it in moduleLoaders.';
}

export async function loadFile(file: string): Promise<unknown> {
  try {
    return await loadLikeTheApp(file);
  } catch (error) {
    const advice = adviceFor(file, error);
    throw advice ? new Error(`${messageOf(error).replace(/\.$/, '')}. ${advice}`, { cause: error }) : error;
  }
}
