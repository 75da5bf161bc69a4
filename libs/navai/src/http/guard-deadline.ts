import { type CanActivate, type ExecutionContext, Inject, Injectable } from '@nestjs/common';
import { ApplicationConfig } from '@nestjs/core';
import { checksTimedOut } from '../execution/call.js';
import { putFirst } from '../nest/own-enhancers.js';
import { Settings } from '../settings/settings.js';
import { FailureReplier } from './failure.replier.js';
import { MountedRoutes } from './mounted-routes.js';

// By response. A timer that has fired is null.
const timers = new WeakMap<object, NodeJS.Timeout | null>();

/** Ends the wait for the guards. False if it is too late, and the 504 has been sent. */
export function guardsAnswered(res: object): boolean {
  const timer = timers.get(res);
  if (timer) clearTimeout(timer);
  return timer !== null;
}

/** Goes ahead of the guards that Nest runs on our routes, and answers if they do not. */
@Injectable()
export class GuardDeadline implements CanActivate {
  constructor(
    @Inject(Settings) private readonly settings: Settings,
    @Inject(MountedRoutes) private readonly routes: MountedRoutes,
    @Inject(ApplicationConfig) private readonly config: ApplicationConfig,
    @Inject(FailureReplier) private readonly failures: FailureReplier,
  ) {}

  beforeRoutes(): void {
    const globals = this.config.getGlobalGuards();
    if (globals.length + this.config.getGlobalRequestGuards().length > 0) putFirst(globals, this);
  }

  canActivate(context: ExecutionContext): true {
    const route = this.routes.routeOf(context.getClass());
    if (!route) return true;
    const [req, res] = context.getArgs();
    if (timers.has(res)) return true;
    const { timeoutMs } = this.settings;
    const answer = (): void => {
      timers.set(res, null);
      if (typeof route === 'function') route(req, res, checksTimedOut(timeoutMs));
      else this.failures.answer(route, req, res, checksTimedOut(timeoutMs));
    };
    timers.set(res, setTimeout(answer, timeoutMs).unref());
    return true;
  }
}
