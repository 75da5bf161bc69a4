import { type ArgumentsHost, Catch, type ExceptionFilter, Inject } from '@nestjs/common';
import { Reporter } from '../errors/reporter.js';
import { outcomeOf } from '../execution/outcome.js';
import { guardsAnswered } from './guard-deadline.js';
import { reply } from './reply.js';

/** Gives every failure on our routes the `{error}` body, ahead of the app's own filters. */
@Catch()
export class FailureFilter implements ExceptionFilter {
  constructor(@Inject(Reporter) private readonly reporter: Reporter) {}

  catch(thrown: unknown, host: ArgumentsHost): void {
    const res = host.switchToHttp().getResponse<object>();
    if (!guardsAnswered(res)) return;
    const { status, json } = outcomeOf(this.reporter.toFailure(thrown, 'A NAVAI route failed'));
    reply(res, status, json);
  }
}
