import { Inject, Injectable, type Type } from '@nestjs/common';
import { FunctionCatalog } from '../catalog/function.catalog.js';
import type { PreparedFunction } from '../catalog/prepared-function.js';
import { badRequest } from '../errors/navai.error.js';
import { Reporter } from '../errors/reporter.js';
import { isThenable } from '../protocol/deadline.js';
import { Settings } from '../settings/settings.js';
import { AccessPolicy } from './access.policy.js';
import { type CallInput, readId, readInput, readPayload, splitToken } from './call-input.js';
import { type Call, callerHungUp } from './call.js';
import { CallsInFlight } from './calls-in-flight.js';
import { FunctionRunner } from './function.runner.js';
import { RiskyCalls } from './ledger/risky-calls.js';
import { type Outcome, outcomeOf } from './outcome.js';
import { runPipes } from './run-enhancers.js';

/** A call as it arrived; nothing in it is checked yet. */
export interface CallRequest {
  name: unknown;
  payload: unknown;
  callId: unknown;
  confirmationToken: unknown;
}

// A longer text is no function's name, and is not worth normalising.
const MAX_NAME_LENGTH = 1000;

/** The one path to a function: guards, input, once and confirm, run. */
@Injectable()
export class CallDispatcher {
  constructor(
    @Inject(Settings) private readonly settings: Settings,
    @Inject(Reporter) private readonly reporter: Reporter,
    @Inject(FunctionCatalog) private readonly catalog: FunctionCatalog,
    @Inject(AccessPolicy) private readonly access: AccessPolicy,
    @Inject(RiskyCalls) private readonly riskyCalls: RiskyCalls,
    @Inject(FunctionRunner) private readonly runner: FunctionRunner,
    @Inject(CallsInFlight) private readonly inFlight: CallsInFlight,
  ) {}

  /** Never rejects. */
  async dispatch(call: Call, request: CallRequest): Promise<Outcome> {
    const name = typeof request.name === 'string' ? request.name.trim() : '';
    const requested = name && name.length <= MAX_NAME_LENGTH ? this.catalog.find(name) : undefined;
    let admitted: PreparedFunction | undefined;
    this.inFlight.enter(requested?.timeoutMs ?? 0);
    try {
      if (!name) {
        await this.access.admitUnnamed(call);
        throw badRequest('function_name is required.');
      }
      const fn = (admitted = await this.access.admit(call, requested));
      const { confirm, once } = fn.found.options;

      call.callId = readId('call_id', request.callId);
      const whole = readPayload(request.payload);
      const { payload, token } = confirm ? splitToken(whole) : { payload: whole, token: undefined };
      const reading = readInput(fn, payload, this.settings.allowConstructorArgs);
      const input = isThenable(reading) ? await reading : reading;
      if (fn.pipes.length > 0) input.args = await this.piped(fn, call, input);
      if (call.hungUp) throw callerHungUp();

      const outcome =
        confirm || once
          ? this.riskyCalls.run(fn, call, input, request.confirmationToken || token, () =>
              this.runner.run(fn, call, input),
            )
          : this.runner.run(fn, call, input);
      return isThenable(outcome) ? await outcome : outcome;
    } catch (thrown) {
      if (admitted) return outcomeOf(this.runner.failure(admitted, thrown));
      return outcomeOf(this.reporter.toFailure(thrown, `A guard of "${requested?.found.name ?? name}" failed`));
    } finally {
      this.inFlight.leave();
    }
  }

  // Missing arguments go through too, so that a pipe can refuse them or give them a default.
  private async piped(fn: PreparedFunction, call: Call, { args }: CallInput): Promise<unknown[]> {
    const places = fn.parameterList.callerPlaces;
    const count = fn.input ? 1 : Math.max(args.length, places.length);
    const piped: unknown[] = [];
    for (let index = 0; index < count; index++) {
      const metatype = fn.parameterTypes[places[index]] as Type | undefined;
      piped.push(await runPipes(fn.pipes, call, args[index], { type: 'body', metatype }));
    }
    while (piped.length > args.length && piped.at(-1) === undefined) piped.pop();
    return piped;
  }
}
