import { type ArgumentsHost, Catch, type ExceptionFilter, Inject, type Type } from '@nestjs/common';
import { FailureReplier } from './failure.replier.js';
import { guardsAnswered } from './guard-deadline.js';
import type { RouteName } from './routes.js';

/** Gives every failure on a route of ours the `{error}` body, ahead of the app's own filters. */
export function failureFilterOf(route: RouteName): Type<ExceptionFilter> {
  @Catch()
  class FailureFilter implements ExceptionFilter {
    constructor(@Inject(FailureReplier) private readonly failures: FailureReplier) {}

    catch(thrown: unknown, host: ArgumentsHost): void {
      const [req, res] = host.getArgs();
      if (guardsAnswered(res)) this.failures.answer(route, req, res, thrown);
    }
  }
  return FailureFilter;
}
