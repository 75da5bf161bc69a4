import { messageOf } from '../protocol/thrown.js';

/** Ends a failed command with its message and exit code 1, and without a stack. */
export function runCommand(name: string, run: (name: string) => Promise<void>): void {
  run(name).catch((error: unknown) => {
    console.error(`${name}: ${messageOf(error)}\nSee ${name} --help.`);
    process.exitCode = 1;
  });
}
