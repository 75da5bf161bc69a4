import { createRequire } from 'node:module';
import { join } from 'node:path';
import type TS from 'typescript';

/** The app's own compiler. Its enums differ between versions, so no file imports a value from "typescript". */
export type TypeScript = typeof TS;

export function loadTypeScript(folder: string): TypeScript {
  const require = createRequire(join(folder, 'tsconfig.json'));
  let path: string;
  try {
    path = require.resolve('typescript');
  } catch (cause) {
    throw new Error(`TypeScript is not installed in ${folder}. Run: npm install --save-dev typescript@6`, { cause });
  }
  const ts = require(path) as TypeScript;
  if (typeof ts.createProgram === 'function' && parseInt(ts.version) >= 5) return ts;
  throw new Error(`TypeScript ${ts.version} cannot be used. Install version 5 or 6 in ${folder}.`);
}

/** The settings and files of a tsconfig, with all that it extends. Throws if it cannot be read. */
export function readTsconfig(ts: TypeScript, file: string): TS.ParsedCommandLine {
  const refuse = ({ messageText }: TS.Diagnostic): never => {
    throw new Error(`${file} cannot be read: ${ts.flattenDiagnosticMessageText(messageText, ' ')}`);
  };
  const host = { ...ts.sys, onUnRecoverableConfigFileDiagnostic: refuse };
  const config = ts.getParsedCommandLineOfConfigFile(file, undefined, host) as TS.ParsedCommandLine;
  // Bad syntax or a lost `extends` changes what types mean. An unknown option does not.
  const isFatal = ({ code }: TS.Diagnostic): boolean => code < 2000 || [5083, 6053, 18000].includes(code);
  ts.getConfigFileParsingDiagnostics(config).filter(isFatal).forEach(refuse);
  return config;
}
