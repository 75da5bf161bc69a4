import type { InboundClassificationOutcome } from '@modelcontextprotocol/server';
import { Inject, Injectable } from '@nestjs/common';
import { badRequest, NavaiError } from '../errors/navai.error.js';
import { outcomeOf } from '../execution/outcome.js';
import { bodyOf } from '../http/request-body.js';
import { tokenIn } from './elicitation.js';
import { EVENT_STREAM, type Exchange } from './exchange.js';
import { LegacySessions } from './legacy-sessions.js';
import type { Sdk } from './load-sdk.js';
import { McpAccess } from './mcp.access.js';
import { McpSettings } from './mcp.settings.js';
import { Refusals } from './refusals.js';
import { SdkServer } from './sdk.server.js';
import { SDK } from './tokens.js';
import { ToolCaller } from './tool.caller.js';

/** The one modern revision whose replies `answerCall` knows how to write. The SDK writes those of any later one. */
const KNOWN_REVISION = '2026-07-28';
// What the audit is told of a call that the SDK turned away.
const MALFORMED = outcomeOf(badRequest('The call breaks the protocol.'));

/** What the route does with a request. */
@Injectable()
export class McpEndpoint {
  private readonly modernFields: object;

  constructor(
    @Inject(SDK) private readonly sdk: Sdk,
    @Inject(McpSettings) { serverInfo }: McpSettings,
    @Inject(McpAccess) private readonly access: McpAccess,
    @Inject(Refusals) private readonly refusals: Refusals,
    @Inject(LegacySessions) private readonly sessions: LegacySessions,
    @Inject(SdkServer) private readonly server: SdkServer,
    @Inject(ToolCaller) private readonly tools: ToolCaller,
  ) {
    this.modernFields = { resultType: 'complete', _meta: { 'io.modelcontextprotocol/serverInfo': serverInfo } };
  }

  // Failures are answered here and not thrown, or an interceptor that maps errors would change them.
  async answer(exchange: Exchange): Promise<void> {
    try {
      const refusal = this.access.refusalOfOrigin(exchange);
      if (refusal) throw refusal;
      const body = bodyOf(exchange.req);
      const route = this.classify(exchange);
      exchange.isModern = route.kind !== 'legacy';
      if (!(body instanceof NavaiError) && this.isPlainCall(exchange, route)) return await this.answerCall(exchange);

      const call = exchange.newCall();
      await this.access.admit(call, exchange.message.method);
      if (exchange.req.method !== 'POST') {
        exchange.setHeader('allow', 'POST');
        throw new NavaiError(405, 'This MCP server keeps no stream and no session open. Send each message by POST.');
      }
      // That is a batch too, which would be many calls to a guard's one count.
      if (body instanceof NavaiError) throw body;
      if (!exchange.isModern) await this.sessions.receive(exchange);
      await this.server.answer(exchange, call);
      this.refusals.audit(exchange, MALFORMED);
    } catch (thrown) {
      this.refusals.answer(exchange, thrown);
    }
  }

  private classify(exchange: Exchange): InboundClassificationOutcome {
    return this.sdk.classifyInboundRequest({
      httpMethod: exchange.req.method,
      protocolVersionHeader: exchange.header('mcp-protocol-version'),
      mcpMethodHeader: exchange.header('mcp-method'),
      mcpNameHeader: exchange.header('mcp-name'),
      body: exchange.message,
    });
  }

  /** Whether it is a tool call in which the SDK's server would find no fault. In doubt, that server gets it. */
  private isPlainCall(exchange: Exchange, route: InboundClassificationOutcome): boolean {
    const { message, params } = exchange;
    if (message.method !== 'tools/call' || !this.sdk.isSpecType.CallToolRequest(message)) return false;
    const version = exchange.header('mcp-protocol-version');
    if (route.kind === 'modern') {
      return (
        route.messageKind === 'request' &&
        version === KNOWN_REVISION &&
        exchange.header('mcp-method') === message.method &&
        exchange.header('mcp-name') === params.name &&
        (params.requestState === undefined || tokenIn(params.requestState) !== undefined)
      );
    }
    return (
      route.kind === 'legacy' &&
      route.reason === 'no-claim' &&
      (version === undefined || this.sdk.SUPPORTED_PROTOCOL_VERSIONS.includes(version)) &&
      exchange.accepts('application/json') &&
      exchange.accepts(EVENT_STREAM)
    );
  }

  /** The SDK builds a server, a transport and web streams for each request, which cost several times what a call does. */
  private async answerCall(exchange: Exchange): Promise<void> {
    const { id } = exchange.message;
    let answer: object;
    try {
      const result = await this.tools.call(exchange);
      answer = { jsonrpc: '2.0', id, result: exchange.isModern ? { ...this.modernFields, ...result } : result };
    } catch (thrown) {
      if (!(thrown instanceof this.sdk.ProtocolError)) throw thrown;
      answer = { jsonrpc: '2.0', id, error: { code: thrown.code, message: thrown.message, data: thrown.data } };
    }
    exchange.end(200, JSON.stringify(answer));
  }
}
