import type { CallToolResult, InputRequiredResult } from '@modelcontextprotocol/server';
import { Inject, Injectable } from '@nestjs/common';
import { type FailureBody, NavaiError } from '../errors/navai.error.js';
import type { Call } from '../execution/call.js';
import type { Outcome } from '../execution/outcome.js';
import type { NavaiCore } from '../http/navai.core.js';
import { progressText } from '../http/progress-reply.js';
import { recordOf } from '../protocol/json.js';
import { type Confirmation, UNKNOWN_FUNCTION } from '../protocol/wire.js';
import { canAsk, isYes, questionOf, stateOf, tokenIn } from './elicitation.js';
import { EVENT_STREAM, type Exchange } from './exchange.js';
import { LegacySessions } from './legacy-sessions.js';
import type { Sdk } from './load-sdk.js';
import { McpAccess } from './mcp.access.js';
import { ProtectedResource } from './protected-resource.js';
import { Refusals } from './refusals.js';
import { CORE, SDK } from './tokens.js';
import { toolError, toolResult } from './tool-result.js';

type Answer = CallToolResult | InputRequiredResult;

const NOT_AGREED = 'The user was asked and did not agree, so nothing ran. Do not call it again unless they ask for it.';

/** Turns `tools/call` into a call, and its outcome into what MCP wants. */
@Injectable()
export class ToolCaller {
  constructor(
    @Inject(CORE) private readonly core: NavaiCore,
    @Inject(SDK) private readonly sdk: Sdk,
    @Inject(McpAccess) private readonly access: McpAccess,
    @Inject(ProtectedResource) private readonly resource: ProtectedResource,
    @Inject(Refusals) private readonly refusals: Refusals,
    @Inject(LegacySessions) private readonly sessions: LegacySessions,
  ) {}

  /** Throws only the SDK's `ProtocolError`. Where HTTP must answer, it ends the exchange itself. */
  async call(exchange: Exchange): Promise<Answer> {
    const cancellation = this.sessions.watch(exchange);
    try {
      const answer = await this.begin(exchange, exchange.newCall(cancellation?.signal));
      // A cancelled request gets no answer.
      if (cancellation?.signal.aborted) exchange.end(200, '', EVENT_STREAM);
      return answer;
    } catch (thrown) {
      if (thrown instanceof this.sdk.ProtocolError) throw thrown;
      if (!exchange.isStreaming) this.refusals.answer(exchange, thrown);
      return toolError(thrown instanceof NavaiError ? thrown.message : 'Internal server error.');
    } finally {
      cancellation?.stop();
    }
  }

  private async begin(exchange: Exchange, call: Call): Promise<Answer> {
    const { requestState, inputResponses } = exchange.params;
    const token = exchange.isModern ? tokenIn(requestState) : undefined;
    const answer = token === undefined ? undefined : recordOf(inputResponses).confirm;
    const isDeclined = answer !== undefined && !isYes(answer);
    this.core.inFlight.refuseIfClosing();
    if (isDeclined || this.access.isDecorated) await this.access.admit(call, 'tools/call');
    // The dispatcher tells the audit. A "no" is not a call: the audit heard of the one that asked.
    this.refusals.markAudited(exchange);
    if (isDeclined) return toolError(NOT_AGREED);
    return this.run(exchange, call, answer === undefined ? undefined : token);
  }

  private async run(exchange: Exchange, call: Call, token?: string): Promise<Answer> {
    const { progressToken } = recordOf(exchange.params._meta);
    let hasStarted = false;
    let progress = 0;
    call.listener = {
      started: () => (hasStarted = true),
      progress: (text) => {
        if (!hasStarted || progressToken === undefined || call.hungUp) return;
        const params = { progressToken, progress: ++progress, message: progressText(text, this.core.reporter) };
        exchange.send({ method: 'notifications/progress', params });
      },
    };
    const outcome = await this.core.dispatcher.dispatch(call, exchange.callRequest(token));
    if (outcome.json.startsWith('{"ok":true')) return toolResult(outcome.json);
    return this.failed(exchange, call, outcome, hasStarted);
  }

  private failed(exchange: Exchange, call: Call, outcome: Outcome, hasStarted: boolean): Answer | Promise<Answer> {
    const { error, confirmation, available_functions } = JSON.parse(outcome.json) as FailureBody;
    // A client repeats the call after a 401, so a function that ran for a signed-in caller must not cause one.
    if (outcome.status === 401 && !(hasStarted && call.req.user) && !exchange.isStreaming)
      this.resource.refuse(exchange, outcome);
    if (hasStarted) return toolError(error);
    if (error === UNKNOWN_FUNCTION) throw new this.sdk.ProtocolError(-32602, error, { available_functions });
    return confirmation && canAsk(exchange) ? this.ask(exchange, call, confirmation as Confirmation) : toolError(error);
  }

  private async ask(exchange: Exchange, call: Call, confirmation: Confirmation): Promise<Answer> {
    const { summary, token } = confirmation;
    if (exchange.isModern)
      return {
        resultType: 'input_required',
        inputRequests: { confirm: questionOf(summary) },
        requestState: stateOf(token),
      };
    if (!(await this.sessions.ask(exchange, call, confirmation))) return toolError(NOT_AGREED);
    return this.run(exchange, exchange.newCall(call.signal), token);
  }
}
