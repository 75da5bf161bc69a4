#!/usr/bin/env node
import { runLoaders } from './loaders.command.js';
import { runCommand } from './run-command.js';

runCommand('navai-loaders', (name) => runLoaders(name, process.argv.slice(2)));
