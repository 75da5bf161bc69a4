import { randomUUID } from 'node:crypto';
import { Inject, Injectable } from '@nestjs/common';
import type { CallInput } from '../../catalog/input/function-input.js';
import type { PreparedFunction } from '../../catalog/prepared-function.js';
import { badRequest } from '../../errors/navai.error.js';
import { Settings } from '../../settings/settings.js';
import { readId } from '../call-input.js';
import { summaryOf } from '../call-summary.js';
import type { Call } from '../call.js';
import { type Outcome, outcomeOf } from '../outcome.js';
import { askFirst, invalidToken, newConfirmation, TOKEN_LIFE_MS, usedToken } from './confirmation.js';
import { callerOf, digest } from './identity.js';
import { REMEMBER_MS, type Run, RunLedger } from './run.ledger.js';
import { StoreGateway } from './store.gateway.js';

const SAME_CALL_WINDOW_MS = 10_000;

/** Applies `confirm` and `once`. */
@Injectable()
export class RiskyCalls {
  constructor(
    @Inject(Settings) private readonly settings: Settings,
    @Inject(StoreGateway) private readonly store: StoreGateway,
    @Inject(RunLedger) private readonly ledger: RunLedger,
  ) {}

  /** Calls `work` if the function is to run now. */
  async run(
    fn: PreparedFunction,
    call: Call,
    callInput: CallInput,
    sentToken: unknown,
    work: () => Outcome | Promise<Outcome>,
  ): Promise<Outcome> {
    const { name, options } = fn.found;
    const input = digest(name, callInput.sent);
    const caller = await call.inTime(callerOf(call.req, this.settings.options), this.settings.timeoutMs);
    const run = options.once ? this.runOf(fn, call, caller, input) : undefined;
    const workOnce = (): Outcome | Promise<Outcome> => (run ? this.ledger.once(run, work) : work());
    if (!options.confirm) return workOnce();

    // The key binds the token to its caller and input: any other attempt finds nothing, and uses nothing up.
    const bound = (token: string): string => digest(caller ?? null, input, token.toLowerCase());
    const token = readId('confirmation_token', sentToken);
    if (token === undefined) {
      const earlier = run && (await this.ledger.earlier(run));
      if (earlier) return earlier;
      const confirmation = newConfirmation(await call.inTime(summaryOf(fn, callInput), this.settings.timeoutMs));
      await this.store.claim(`token:${bound(confirmation.token)}`, randomUUID(), TOKEN_LIFE_MS);
      return outcomeOf(askFirst(name, confirmation));
    }

    const usedKey = `used:${bound(token)}`;
    if (!(await this.store.get(`token:${bound(token)}`)) && !(await this.store.get(usedKey))) throw invalidToken(name);
    if (run) return this.ledger.once({ ...run, key: usedKey, keepMs: REMEMBER_MS }, workOnce);
    if (!(await this.ledger.claimOnly(usedKey, input))) throw usedToken(name);
    return work();
  }

  private runOf({ found, timeoutMs }: PreparedFunction, call: Call, caller: string | undefined, input: string): Run {
    const { callId } = call;
    if (callId !== undefined) {
      return { key: `call:${digest(caller ?? null, callId)}`, input, call, timeoutMs, keepMs: REMEMBER_MS };
    }
    if (caller !== undefined) {
      return { key: `input:${digest(caller, input)}`, input, call, timeoutMs, keepMs: SAME_CALL_WINDOW_MS };
    }
    throw badRequest(
      `${found.name} runs only once, but this call has no signed-in caller and no call_id to tell a repeat by, ` +
        'so nothing ran. Sign in, or send a call_id.',
    );
  }
}
