import { Inject, Injectable } from '@nestjs/common';
import { FunctionCatalog } from '../catalog/function.catalog.js';
import type { CallInput } from '../catalog/input/function-input.js';
import type { PreparedFunction } from '../catalog/prepared-function.js';
import type { RouteCallInput } from '../catalog/route/route-input.js';
import { badRequest, NavaiError } from '../errors/navai.error.js';
import { isThenable } from '../protocol/deadline.js';
import { Settings } from '../settings/settings.js';
import { AccessPolicy } from './access.policy.js';
import { CallAuditor } from './audit/call.auditor.js';
import { withoutTokens } from './audit/without-tokens.js';
import { isId, readId, readPayload, refuseConstructorArgs, splitToken } from './call-input.js';
import { type Call, callerHungUp } from './call.js';
import { CallsInFlight } from './calls-in-flight.js';
import { FailureMapper } from './failure.mapper.js';
import { FunctionRunner } from './function.runner.js';
import { pipesOf } from './invoke.js';
import { RiskyCalls } from './ledger/risky-calls.js';
import type { Outcome } from './outcome.js';
import { RouteCaller } from './route/route.caller.js';

type Answer = Outcome | Promise<Outcome>;

/** A call as it arrived; nothing in it is checked yet. */
export interface CallRequest {
  name: unknown;
  payload: unknown;
  callId: unknown;
  confirmationToken: unknown;
}

// A longer text is no function's name, and is not worth normalising.
const MAX_NAME_LENGTH = 1000;

const nameIn = ({ name }: CallRequest): string => (typeof name === 'string' ? name.trim() : '');

// For the audit of a call that is refused before its id is checked.
function noteCallId(call: Call, { callId }: CallRequest): void {
  if (isId(callId)) call.callId = readId('call_id', callId);
}

/** The one path to a function: guards, input, authorize, confirm and once, run, audit. */
@Injectable()
export class CallDispatcher {
  constructor(
    @Inject(Settings) private readonly settings: Settings,
    @Inject(FailureMapper) private readonly failures: FailureMapper,
    @Inject(FunctionCatalog) private readonly catalog: FunctionCatalog,
    @Inject(AccessPolicy) private readonly access: AccessPolicy,
    @Inject(RiskyCalls) private readonly riskyCalls: RiskyCalls,
    @Inject(FunctionRunner) private readonly runner: FunctionRunner,
    @Inject(RouteCaller) private readonly routes: RouteCaller,
    @Inject(CallsInFlight) private readonly inFlight: CallsInFlight,
    @Inject(CallAuditor) private readonly auditor: CallAuditor,
  ) {}

  /** Never rejects. */
  dispatch(call: Call, request: CallRequest): Promise<Outcome> {
    const name = nameIn(request);
    const requested = this.find(name);
    if (!this.auditor.isOn) return this.answer(call, request, name, requested);
    noteCallId(call, request);
    return this.auditor.observe(call, name, requested, () => this.answer(call, request, name, requested));
  }

  /** Tells the audit of a call that was answered before it got here, as by a guard of the route. */
  report(call: Call, request: CallRequest, outcome: Outcome, error: unknown): void {
    if (!this.auditor.isOn) return;
    const name = nameIn(request);
    noteCallId(call, request);
    void this.auditor.observe(call, name, this.find(name), (record) => ((record.error = error), outcome));
  }

  private find(name: string): PreparedFunction | undefined {
    return name && name.length <= MAX_NAME_LENGTH ? this.catalog.find(name) : undefined;
  }

  private async answer(call: Call, request: CallRequest, name: string, requested?: PreparedFunction): Promise<Outcome> {
    let admitted: PreparedFunction | undefined;
    this.inFlight.enter(requested?.timeoutMs ?? 0);
    try {
      if (!name) {
        await this.access.admitUnnamed(call);
        throw badRequest('function_name is required.');
      }
      const fn = (admitted =
        requested && this.access.isOpen(call, requested) ? requested : await this.access.admit(call, requested));
      const outcome = call.resume(() => this.read(fn, call, request));
      return isThenable(outcome) ? await outcome : outcome;
    } catch (thrown) {
      if (admitted) return await this.failures.ofFunction(admitted.found.name, call, thrown);
      return await this.failures.ofGuard(requested?.found.name ?? name, call, thrown);
    } finally {
      this.inFlight.leave();
    }
  }

  private read(fn: PreparedFunction, call: Call, request: CallRequest): Answer {
    call.callId = readId('call_id', request.callId);
    const whole = readPayload(request.payload);
    const { payload, token } = fn.found.options.confirm ? splitToken(whole) : { payload: whole, token: undefined };
    refuseConstructorArgs(fn, payload, this.settings.allowConstructorArgs);
    const proceed = (input: CallInput): Answer => {
      if (call.record && this.settings.options.onCall) call.record.input = withoutTokens(fn.input.fieldsOf(input));
      const decide = (start: () => unknown): Answer =>
        this.decide(fn, call, input, request.confirmationToken || token, start);
      if (fn.route) return this.routes.call(fn, call, (input as RouteCallInput).request, decide);
      return decide(() => this.runner.intercepted(fn, call, input));
    };
    const reading = fn.input.read(payload, pipesOf(fn, call));
    return isThenable(reading) ? call.inTime(reading, this.settings.timeoutMs).then(proceed) : proceed(reading);
  }

  /** Calls `start` if `authorize`, `confirm` and `once` all let the function run. */
  private decide(fn: PreparedFunction, call: Call, input: CallInput, token: unknown, start: () => unknown): Answer {
    const { authorize, confirm, once } = fn.found.options;
    const run = (): Answer => this.runner.run(fn, call, start);
    const proceed = (): Answer => {
      if (call.hungUp) throw callerHungUp();
      return confirm || once ? this.riskyCalls.run(fn, call, input, token, run) : run();
    };
    if (!authorize) return proceed();
    const verdict = Promise.resolve(authorize(fn.input.fieldsOf(input) as Record<string, unknown>, call.context));
    return call.inTime(verdict, this.settings.timeoutMs).then((isAllowed) => {
      if (isAllowed !== true) throw new NavaiError(403, `This caller may not call ${fn.found.name} with this input.`);
      return proceed();
    });
  }
}
