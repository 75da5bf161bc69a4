import type { ExecutionContext } from '@nestjs/common';
import { routeArguments } from '../nest/route-arguments.js';
import type { Constructor } from '../protocol/types.js';

/** A parameter that `@Req()` or a custom decorator fills. */
export interface InjectedParameter {
  index: number;
  data?: string;
  /** Undefined for `@Req()`, which no pipe sees. */
  pipes?: unknown[];
  extract(context: ExecutionContext): unknown;
}

export function injectedParameters(type: Constructor, key: string): InjectedParameter[] {
  return routeArguments(type, key).map(({ kind, index, data, pipes = [], factory }) => {
    if (kind === 'custom') {
      return { index, data, pipes, extract: (context) => factory?.(data, context) };
    }
    if (kind === 'request') {
      return { index, extract: (context) => context.switchToHttp().getRequest() };
    }
    throw new Error(
      `parameter ${index + 1} has an HTTP decorator such as @Body(), @Query() or @Res(). Remove it: the input ` +
        'arrives as a plain parameter, and @Req() or a custom decorator gives the rest of the request.',
    );
  });
}
