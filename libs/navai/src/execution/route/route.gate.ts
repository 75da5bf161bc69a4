import { type CanActivate, type ExecutionContext, Inject, Injectable, VersioningType } from '@nestjs/common';
import { ApplicationConfig } from '@nestjs/core';
import type { FoundFunction } from '../../discovery/found-function.js';
import { liftOptionGuards } from '../../discovery/metadata.accessor.js';
import { ProviderExplorer } from '../../discovery/provider.explorer.js';
import { enhancersOf, setGuards } from '../../nest/metadata.js';
import { putFirst } from '../../nest/own-enhancers.js';

/** What an inner request was sent for. It is found by the request's socket, which no caller can forge. */
export interface Ticket {
  found: FoundFunction;
  version?: string;
  params: Record<string, string>;
  /** The ticket of the inner request whose handler made this call. */
  parent?: Ticket;
  /** The request, once it has reached the function's own route. */
  arrived?: object;
  /** Its handler has been let run. If that calls `next()`, the request goes on as any other would. */
  hasStarted?: boolean;
  /** Each resolves if the request may go on, and never otherwise. */
  strayed(res: object): Promise<never>;
  passedGuards(req: object, res: object): Promise<true>;
}

const tickets = new WeakMap<object, Ticket>();

export const issueTicket = (socket: object, ticket: Ticket): void => void tickets.set(socket, ticket);

export function ticketOf(req: unknown): Ticket | undefined {
  const socket = (req as { socket?: object } | undefined)?.socket;
  return socket && tickets.get(socket);
}

/** The last guard of a route function's handler. */
const GATE: CanActivate = {
  canActivate(context) {
    const [req, res] = context.getArgs();
    const ticket = ticketOf(req);
    return !ticket || ticket.hasStarted === true || ticket.passedGuards(req, res);
  },
};

function isOwnRoute({ found, params }: Ticket, context: ExecutionContext): boolean {
  const { classRef, handler, provider, methodKey = '' } = found;
  const reached = context.getHandler();
  if (context.getClass() !== classRef || (reached !== handler && reached !== provider?.instance?.[methodKey]))
    return false;
  // In `:name.:type`, a dot in one value would move text into the other.
  const parsed: Record<string, unknown> = context.switchToHttp().getRequest().params ?? {};
  const isIntact = ([name, value]: [string, string]): boolean =>
    [parsed[name] ?? parsed['*']].flat().join('/') === value;
  return Object.entries(params).every(isIntact) && enhancersOf('guard', reached).includes(GATE);
}

/** Stands before every route of an app that has route functions, and turns back an inner request that is not its own. */
@Injectable()
export class RouteGate implements CanActivate {
  constructor(
    @Inject(ProviderExplorer) private readonly explorer: ProviderExplorer,
    @Inject(ApplicationConfig) private readonly config: ApplicationConfig,
  ) {}

  beforeRoutes(): void {
    const routes = this.explorer.routes();
    if (routes.length === 0) return;
    putFirst(this.config.getGlobalGuards(), this);
    for (const { classRef, handler, provider, methodKey = '' } of routes) {
      liftOptionGuards(classRef.prototype, methodKey);
      for (const served of [handler, provider?.instance?.[methodKey] ?? handler]) {
        setGuards(served, [...enhancersOf('guard', served).filter((guard) => guard !== GATE), GATE]);
      }
    }
    const versioning = this.config.getVersioning();
    if (versioning?.type !== VersioningType.CUSTOM) return;
    // There is no telling what the app's extractor wants to see in a request.
    const extractor = (req: unknown): string | string[] => ticketOf(req)?.version ?? versioning.extractor(req);
    this.config.enableVersioning({ ...versioning, extractor });
  }

  canActivate(context: ExecutionContext): true | Promise<never> {
    const [req, res] = context.getArgs();
    const ticket = ticketOf(req);
    if (!ticket || ticket.hasStarted) return true;
    if (!isOwnRoute(ticket, context)) return ticket.strayed(res);
    ticket.arrived = req;
    return true;
  }
}
