import type { NavaiFunctionContext, NavaiRequest } from '../protocol/context.js';
import { attachDefinition } from '../protocol/defined-function.js';
import type { Callable } from '../protocol/types.js';
import type { NavaiFunctionOptions } from './function.options.js';

/** What your own code passes when it calls a defined function. It may leave out what the function does not use. */
type GivenContext<Req> = Omit<NavaiFunctionContext<Req>, 'progress'> & Partial<NavaiFunctionContext<Req>>;

/** Gives a function in a scanned file the options of `@NavaiFunction()`. The input's type comes from the schema. */
export function defineNavaiFunction<Input, Result, Req = NavaiRequest>(
  options: NavaiFunctionOptions<Input> & Required<Pick<NavaiFunctionOptions<Input>, 'inputSchema'>>,
  fn: (input: Input, context: NavaiFunctionContext<Req>) => Result,
): (input: Input, context: GivenContext<Req>) => Result;
/** Gives a function in a scanned file the options of `@NavaiFunction()`. */
export function defineNavaiFunction<Args extends unknown[], Result, Fields = Record<string, unknown>>(
  options: NavaiFunctionOptions<Args[0], Fields> & { inputSchema?: never },
  fn: (...args: Args) => Result,
): (...args: Args) => Result;
export function defineNavaiFunction(options: object, fn: (...args: never[]) => unknown): Callable {
  if (typeof fn !== 'function') throw new TypeError('defineNavaiFunction(options, fn) needs a function as fn.');
  return attachDefinition(fn as Callable, options);
}
