import { Inject, Injectable } from '@nestjs/common';
import type { PreparedFunction } from '../../catalog/prepared-function.js';
import { Reporter } from '../../errors/reporter.js';
import { withDeadline } from '../../protocol/deadline.js';
import { clip, oneLine } from '../../protocol/text.js';
import { Settings } from '../../settings/settings.js';
import type { Call } from '../call.js';
import { CallsInFlight } from '../calls-in-flight.js';
import { userIdOf } from '../ledger/identity.js';
import type { Outcome } from '../outcome.js';
import { type NavaiCallEvent, outcomeWord } from './call-event.js';
import { CallRecord, type Ending } from './call-record.js';
import { Telemetry } from './telemetry.js';
import { requestWithoutTokens } from './without-tokens.js';

const MAX_NAME_LENGTH = 100;
const HOOK_TIMEOUT_MS = 5000;

type Facts = Omit<NavaiCallEvent, 'req' | 'callerId'>;

/** Tells `onCall` and OpenTelemetry of each call. */
@Injectable()
export class CallAuditor {
  readonly isOn: boolean;

  constructor(
    @Inject(Settings) private readonly settings: Settings,
    @Inject(Reporter) private readonly reporter: Reporter,
    @Inject(CallsInFlight) private readonly inFlight: CallsInFlight,
    @Inject(Telemetry) private readonly telemetry: Telemetry | null,
  ) {
    this.isOn = !!(settings.options.onCall || telemetry);
  }

  /** `answer` must not reject. */
  async observe(
    call: Call,
    sentName: string,
    fn: PreparedFunction | undefined,
    answer: (record: CallRecord) => Outcome | Promise<Outcome>,
  ): Promise<Outcome> {
    const record = (call.record = new CallRecord());
    const startedAt = performance.now();
    const span = call.resume(() => this.telemetry?.startTool(fn?.found.name, call, record));
    const factsOf = ({ status, error }: Ending, replayed: boolean, late: boolean): Facts => ({
      name: fn?.found.name ?? clip(oneLine(clip(sentName, MAX_NAME_LENGTH)), MAX_NAME_LENGTH),
      callId: call.callId,
      status,
      outcome: outcomeWord(status, { exists: !!fn, ran: record.hasRun || replayed }),
      durationMs: performance.now() - startedAt,
      replayed,
      late,
      input: record.input,
      // A function that passes on the 202 of a call of its own has thrown a token.
      error: status > 202 ? error : undefined,
    });
    const run = async (): Promise<Outcome> => {
      const outcome = await answer(record);
      const facts = factsOf({ status: outcome.status, error: record.error }, outcome.replayed === true, false);
      void this.tell(call, facts);
      span?.end(facts);
      if (outcome.status !== 200) void record.running?.then((ending) => this.tell(call, factsOf(ending, false, true)));
      return outcome;
    };
    // Or a shutdown could slip in between the call and its hook.
    this.inFlight.enter(0);
    try {
      return await (span ? call.resume(() => span.within(run)) : run());
    } finally {
      this.inFlight.leave();
    }
  }

  private async tell(call: Call, facts: Facts): Promise<void> {
    const { options } = this.settings;
    if (!options.onCall) return;
    this.inFlight.enter(HOOK_TIMEOUT_MS);
    try {
      const event = { ...facts, callerId: await this.callerIdOf(call) } as NavaiCallEvent;
      let req: object | undefined;
      Object.defineProperty(event, 'req', { get: () => (req ??= requestWithoutTokens(call.req)) });
      await withDeadline(Promise.resolve(call.resume(() => options.onCall?.(event))), HOOK_TIMEOUT_MS, () => {
        throw new Error(`no answer within ${HOOK_TIMEOUT_MS} ms`);
      });
    } catch (error) {
      this.reporter.error(`onCall failed for "${facts.name}"`, error);
    } finally {
      this.inFlight.leave();
    }
  }

  // `identify` is written for callers whom the guards let in, and may throw for the others.
  private callerIdOf({ req }: Call): Promise<string | undefined> {
    const asking = userIdOf(req, this.settings.options).catch(() => undefined);
    return this.settings.options.identify ? withDeadline(asking, HOOK_TIMEOUT_MS, () => undefined) : asking;
  }
}
