import type { CanActivate, NestInterceptor, PipeTransform } from '@nestjs/common';
import type { Supplier } from '../nest/instance.resolver.js';
import type { ListedFunction } from '../protocol/wire.js';
import type { DescribedFunction } from './describe-function.js';
import type { InjectedParameter } from './injected-parameters.js';
import type { NavaiFunctionDefinition } from './navai.registry.js';

/** A function with all done that can be done before a call. */
export interface PreparedFunction extends DescribedFunction {
  definition: NavaiFunctionDefinition;
  listed: ListedFunction;
  timeoutMs: number;
  /** The 200 body up to its `result`. */
  replyStart: string;
  /** Set for a decorated method. */
  instance?: Supplier<unknown>;
  guards: Supplier<CanActivate>[];
  interceptors: Supplier<NestInterceptor>[];
  pipes: Supplier<PipeTransform>[];
  injected: (InjectedParameter & { resolvedPipes: Supplier<PipeTransform>[] })[];
}
