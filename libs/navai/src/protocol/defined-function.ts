import type { Callable } from './types.js';

// A registered symbol, because one app can hold both the ESM and the CommonJS build.
const DEFINITION = Symbol.for('nestjs-navai:definition');

interface Definition {
  options: { name?: string; description?: string };
  /** The user's own function, whose parameter list counts. */
  original: Callable;
}

/** Wraps the function rather than mark it, so that one function can be defined twice with different guards. */
export function attachDefinition(original: Callable, options: Definition['options']): Callable {
  function defined(this: unknown, ...args: unknown[]): unknown {
    return original.apply(this, args);
  }
  const inner = definitionOf(original);
  if (inner) throw new Error('defineNavaiFunction() was given a function that is already defined. Wrap it only once.');
  return Object.defineProperties(defined, {
    name: { value: original.name },
    length: { value: original.length },
    [DEFINITION]: { value: { options, original } satisfies Definition },
  });
}

export function definitionOf(fn: Callable): Definition | undefined {
  return (fn as { [DEFINITION]?: Definition })[DEFINITION];
}

/** The options of a defined function that only the Nest module can enforce. */
export function enforcedOptions(fn: Callable): string[] {
  return Object.entries(definitionOf(fn)?.options ?? {})
    .filter(([key, value]: [string, unknown]) => key !== 'name' && key !== 'description' && (value ?? false) !== false)
    .map(([key]) => key);
}
