#!/usr/bin/env node
import { runLoaders } from './loaders.command.js';
import { runCommand } from './run-command.js';
import { runTypes } from './types.command.js';

const HELP = `Usage: nestjs-navai COMMAND [options]

  types     writes the functions' TypeScript types and comments as schemas
  loaders   writes a file that imports each function file, for a bundler

Each command has --help.`;

const COMMANDS = new Map([
  ['types', runTypes],
  ['loaders', runLoaders],
]);

const [command, ...args] = process.argv.slice(2);
const run = COMMANDS.get(command);

runCommand(run ? `nestjs-navai ${command}` : 'nestjs-navai', async (name) => {
  if (run) return run(name, args);
  if (command === '--help' || command === '-h') return console.log(HELP);
  const fault = command === undefined ? 'Name a command' : `"${command}" is not a command`;
  throw new Error(`${fault}. The commands are ${[...COMMANDS.keys()].join(' and ')}.`);
});
