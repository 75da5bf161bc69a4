import { Inject, Injectable, RequestMethod, type Type } from '@nestjs/common';
import { type Outcome, outcomeOf } from '../execution/outcome.js';
import type { NavaiCore } from '../http/navai.core.js';
import type { Target } from '../nest/execution-context.js';
import { Exchange, type McpRequest } from './exchange.js';
import { McpAccess } from './mcp.access.js';
import { McpSettings } from './mcp.settings.js';
import { ProtectedResource } from './protected-resource.js';
import { CORE, MCP_ROUTE } from './tokens.js';

/** Answers a request that fails outside the call path, at the level of HTTP, and tells the audit if it was a call. */
@Injectable()
export class Refusals {
  // By response: an interceptor may still throw after the handler has made its call.
  private readonly audited = new WeakSet<object>();

  constructor(
    @Inject(CORE) private readonly core: NavaiCore,
    @Inject(McpAccess) private readonly access: McpAccess,
    @Inject(ProtectedResource) private readonly resource: ProtectedResource,
    @Inject(McpSettings) { path }: McpSettings,
    @Inject(MCP_ROUTE) { classRef }: Target,
  ) {
    core.routes.add({
      route: { method: RequestMethod.ALL, path },
      controller: classRef as Type,
      answerFailure: (req, res, thrown) => this.answer(new Exchange(req as McpRequest, res), thrown),
    });
  }

  answer(exchange: Exchange, thrown: unknown): void {
    // A page that may not call learns nothing else.
    const cause = this.access.refusalOfOrigin(exchange) ?? thrown;
    const outcome = outcomeOf(this.core.reporter.toFailure(cause, 'The MCP route failed'));
    this.audit(exchange, outcome, cause);
    this.resource.refuse(exchange, outcome);
  }

  audit(exchange: Exchange, outcome: Outcome, error?: unknown): void {
    if (exchange.message.method !== 'tools/call' || this.audited.has(exchange.res)) return;
    this.markAudited(exchange);
    this.core.dispatcher.report(exchange.newCall(), exchange.callRequest(), outcome, error);
  }

  markAudited({ res }: Exchange): void {
    this.audited.add(res);
  }
}
