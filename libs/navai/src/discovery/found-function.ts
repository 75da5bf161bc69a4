import type { InstanceWrapper } from '../nest/container.js';
import type { Callable, Constructor } from '../protocol/types.js';
import type { NavaiFunctionOptions } from './function.options.js';

/** A decorated method, a route or a scanned export. From here on, they take one path. */
export interface FoundFunction {
  name: string;
  /** A scanned function's name before it was normalised. */
  writtenName?: string;
  description: string;
  source: string;
  /** How a boot error names it. */
  place: string;
  options: NavaiFunctionOptions;
  /** What guards get from `getHandler()`. */
  handler: Callable;
  /** What guards get from `getClass()`. */
  classRef: Constructor;
  /** The function whose parameter list counts. */
  original: Callable;
  /** Set for a method of `classRef`. */
  methodKey?: string;
  /** Set for a decorated method: its provider or its controller. */
  provider?: InstanceWrapper;
  isRoute?: boolean;
  /** Guards that the handler's metadata does not hold. */
  extraGuards: readonly unknown[];
  invoke(instance: object | undefined, args: unknown[], constructorArgs: unknown[]): unknown;
}

export const writtenNameOf = ({ writtenName, options, methodKey, name }: FoundFunction): string =>
  writtenName ?? (typeof options.name === 'string' ? options.name : (methodKey ?? name));
