import { UseGuards } from '@nestjs/common';
import type { Callable } from '../protocol/types.js';
import type { NavaiFunctionOptions } from './function.options.js';
import { markContextParameter, markFunction } from './metadata.accessor.js';

/** Lets the voice agent call this method of a provider. */
export function NavaiFunction<Input = Record<string, unknown>>(
  options: NavaiFunctionOptions<Input> = {},
): MethodDecorator {
  return (target, key, descriptor) => {
    if (typeof target === 'function' || typeof key !== 'string' || typeof descriptor?.value !== 'function') {
      const owner = typeof target === 'function' ? target.name : target.constructor.name;
      throw new Error(`${owner}.${String(key)}: @NavaiFunction() needs an instance method. Make it one.`);
    }
    // As @UseGuards metadata, Nest itself builds these guards in the provider's module.
    if (Array.isArray(options.guards)) UseGuards(...options.guards)(target, key, descriptor);
    markFunction(target, key, { options: options as NavaiFunctionOptions, original: descriptor.value as Callable });
  };
}

/** Gives this parameter the `NavaiFunctionContext`, whatever it is named. */
export function NavaiContext(): ParameterDecorator {
  return (target, key, index) => markContextParameter(target, String(key), index);
}
