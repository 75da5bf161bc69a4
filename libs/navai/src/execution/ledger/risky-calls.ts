import { randomUUID } from 'node:crypto';
import { Inject, Injectable } from '@nestjs/common';
import type { CallInput } from '../../catalog/input/function-input.js';
import type { PreparedFunction } from '../../catalog/prepared-function.js';
import { badRequest } from '../../errors/navai.error.js';
import { isRecord, parseJson } from '../../protocol/json.js';
import { Settings } from '../../settings/settings.js';
import { readId } from '../call-input.js';
import { summaryOf } from '../call-summary.js';
import type { Call } from '../call.js';
import { type Outcome, outcomeOf } from '../outcome.js';
import { askFirst, invalidToken, newConfirmation, TOKEN_LIFE_MS, usedToken } from './confirmation.js';
import { type Caller, callerOf, digest, isAnothers } from './identity.js';
import { REMEMBER_MS, type Run, RunLedger } from './run.ledger.js';
import { StoreGateway } from './store.gateway.js';

const SAME_CALL_WINDOW_MS = 10_000;

// A token's record may be a bare id.
function whoIn(stored: string): string | undefined {
  const record = parseJson(stored);
  return isRecord(record) ? (record.who as string | undefined) : undefined;
}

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
    const bound = (token: string): string => digest(caller.id ?? null, input, token.toLowerCase());
    const token = readId('confirmation_token', sentToken);
    if (token === undefined) {
      const earlier = run && (await this.ledger.earlier(run));
      if (earlier) return earlier;
      const confirmation = newConfirmation(await call.inTime(summaryOf(fn, callInput), this.settings.timeoutMs));
      const record = JSON.stringify({ owner: randomUUID(), who: caller.who });
      await this.store.claim(`token:${bound(confirmation.token)}`, record, TOKEN_LIFE_MS, caller.share);
      return outcomeOf(askFirst(name, confirmation));
    }

    const usedKey = `used:${bound(token)}`;
    const stored = (await this.store.get(`token:${bound(token)}`)) || (await this.store.get(usedKey));
    if (!stored || isAnothers(whoIn(stored), caller)) throw invalidToken(name);
    if (run) return this.ledger.once({ ...run, key: usedKey, keepMs: REMEMBER_MS }, workOnce);
    if (!(await this.ledger.claimOnly(usedKey, input, caller))) throw usedToken(name);
    return work();
  }

  private runOf({ found, timeoutMs }: PreparedFunction, call: Call, caller: Caller, input: string): Run {
    const { callId } = call;
    const run = { input, call, caller, timeoutMs };
    if (callId !== undefined) {
      return { ...run, key: `call:${digest(caller.id ?? null, callId)}`, keepMs: REMEMBER_MS };
    }
    if (caller.id !== undefined) {
      return { ...run, key: `input:${digest(caller.id, input)}`, keepMs: SAME_CALL_WINDOW_MS };
    }
    throw badRequest(
      `${found.name} runs only once, but this call has no signed-in caller and no call_id to tell a repeat by, ` +
        'so nothing ran. Sign in, or send a call_id.',
    );
  }
}
