import type { NavaiClientOptions } from './types.js';

// The built-in tools, and the least that holds a failure with a note of what was cut.
const LEAST = { timeoutMs: 1, maxTools: 3, maxOutputBytes: 500 };

export function checkLimits(options: Pick<NavaiClientOptions, keyof typeof LEAST>): void {
  for (const [name, least] of Object.entries(LEAST)) {
    const value: unknown = options[name as keyof typeof LEAST];
    if (value !== undefined && !(typeof value === 'number' && value >= least))
      throw new RangeError(`${name} must be a number of at least ${least}. Received: ${String(value)}`);
  }
}
