import {
  type ArgumentMetadata,
  type CanActivate,
  ForbiddenException,
  type NestInterceptor,
  type PipeTransform,
} from '@nestjs/common';
import { isObservable, lastValueFrom } from 'rxjs';
import { executionContext, intercept, type Target } from '../nest/execution-context.js';
import { type Supplier, supply } from '../nest/instance.resolver.js';
import type { Call } from './call.js';

async function checkEach(guards: Supplier<CanActivate>[], call: Call, target: Target): Promise<void> {
  const context = executionContext(call, target);
  for (const supplier of guards) {
    const guard = supplier.resolve ? await supplier.resolve(call.req) : supplier.instance;
    call.throwIfOverdue();
    const answer = guard.canActivate(context);
    if (answer === true) continue;
    const settled = await answer;
    const allowed = isObservable(settled) ? await lastValueFrom(settled, { defaultValue: false }) : settled;
    if (!allowed) throw new ForbiddenException('Forbidden resource');
  }
  call.keepScope();
}

export function runGuards(guards: Supplier<CanActivate>[], call: Call, target: Target): Promise<void> {
  return call.resume(() => checkEach(guards, call, target));
}

export async function runPipes(
  pipes: Supplier<PipeTransform>[],
  { req }: Call,
  value: unknown,
  metadata: ArgumentMetadata,
): Promise<unknown> {
  let result = value;
  for (const pipe of pipes) result = await (await supply(pipe, req)).transform(result, metadata);
  return result;
}

/** Resolves to an Observable of the intercepted result. */
export async function runInterceptors(
  interceptors: Supplier<NestInterceptor>[],
  call: Call,
  target: Target,
  next: () => unknown,
): Promise<unknown> {
  const instances = await Promise.all(interceptors.map((interceptor) => supply(interceptor, call.req)));
  return intercept(instances, call, target, next);
}
