import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { Inject, Injectable } from '@nestjs/common';
import { NavaiError } from '../../errors/navai.error.js';
import { SMALL_VALUE_LENGTH } from '../../store/navai.store.js';
import { type Call, callerHungUp } from '../call.js';
import { type Outcome, outcomeOf } from '../outcome.js';
import { type Caller, isAnothers } from './identity.js';
import { replayOf } from './replay.js';
import { STORE_TIMEOUT_MS, StoreGateway } from './store.gateway.js';

export const REMEMBER_MS = 10 * 60_000;
const MAX_POLL_MS = 250;

/** Format 1 of what is stored for a run. */
type RunRecord = { input: string; who?: string } & (
  | { state: 'running'; owner: string; deadline: number }
  | { state: 'done'; status: number; json: string }
  | { state: 'unknown'; owner?: string }
);

export interface Run {
  key: string;
  /** A digest of the function and its input. */
  input: string;
  call: Call;
  caller: Caller;
  timeoutMs: number;
  /** How long a finished run answers repeats. */
  keepMs: number;
}

const UNKNOWN: Outcome = {
  ...outcomeOf(
    new NavaiError(
      504,
      'The outcome of this call is unknown: it started, but did not report back. It may have taken effect, and will ' +
        'not run again. Check its result another way.',
    ),
  ),
  cutShort: true,
  replayed: true,
};

const NOT_KEPT = outcomeOf(
  new NavaiError(500, 'This call did run already, but its outcome could not be kept. It will not run again.'),
);

// Where a user's run is kept when one who shares their headers has its key.
const aside = (run: Run): Run => ({ ...run, key: `${run.key}:${run.caller.who}` });

/** Lets one of many equal calls run, and gives the others its outcome. */
@Injectable()
export class RunLedger {
  constructor(@Inject(StoreGateway) private readonly store: StoreGateway) {}

  /** `work` throws a `NavaiError` only if it ran nothing. After any other throw, the outcome stays unknown. */
  async once(run: Run, work: () => Outcome | Promise<Outcome>): Promise<Outcome> {
    return (await this.earlierAside(run)) ?? this.claimAndRun(run, work);
  }

  /** Resolves to whether this call is the first. No outcome is kept for the others. */
  async claimOnly(key: string, input: string, { who, share }: Caller): Promise<boolean> {
    const record: RunRecord = { state: 'unknown', input, who, owner: randomUUID() };
    return (await this.store.claim(key, JSON.stringify(record), REMEMBER_MS, share)) === undefined;
  }

  /** The outcome of an earlier run, if there was one. Claims nothing. */
  async earlier(run: Run): Promise<Outcome | undefined> {
    return (await this.earlierAside(run)) ?? this.outcomeIn(await this.store.get(run.key), run);
  }

  // Asked first, because the other user's record may have expired since.
  private async earlierAside(run: Run): Promise<Outcome | undefined> {
    if (run.caller.who === undefined) return undefined;
    const own = aside(run);
    return this.outcomeIn(await this.store.get(own.key), own);
  }

  private async claimAndRun(run: Run, work: () => Outcome | Promise<Outcome>): Promise<Outcome> {
    const { key, input, timeoutMs, caller } = run;
    const deadline = Date.now() + timeoutMs;
    const running: RunRecord = { state: 'running', input, who: caller.who, owner: randomUUID(), deadline };
    for (;;) {
      const existing = await this.store.claim(key, JSON.stringify(running), timeoutMs + REMEMBER_MS, caller.share);
      if (existing === undefined) break;
      if (existing && isAnothers((JSON.parse(existing) as RunRecord).who, caller)) {
        return this.claimAndRun(aside(run), work);
      }
      const outcome = await this.outcomeIn(existing, run);
      if (outcome) return outcome;
      // The holder gave the key up without running.
      await sleep(5);
    }
    let outcome: Outcome;
    try {
      outcome = await work();
    } catch (error) {
      if (error instanceof NavaiError) await this.store.release(key);
      throw error;
    }
    await this.record(run, outcome);
    return outcome;
  }

  private async record({ key, input, keepMs, caller }: Run, { status, json, cutShort }: Outcome): Promise<void> {
    const textOf = (record: RunRecord): string => JSON.stringify({ ...record, who: caller.who });
    const write = (text: string, ttlMs: number): Promise<boolean> => this.store.trySet(key, text, ttlMs, caller.share);
    // It may still be running, so even a call with no id is remembered for long.
    if (cutShort) return void (await write(textOf({ state: 'unknown', input }), REMEMBER_MS));
    const done = textOf({ state: 'done', input, status, json });
    // A full store may still have room to say that it ran. A small outcome failed for another reason.
    if ((await write(done, keepMs)) || done.length <= SMALL_VALUE_LENGTH) return;
    await write(textOf({ state: 'done', input, ...NOT_KEPT }), keepMs);
  }

  private async outcomeIn(
    first: string | undefined,
    { key, input, call, timeoutMs, caller }: Run,
  ): Promise<Outcome | undefined> {
    // Bounded by our own clock as well, in case the other instance's is ahead.
    const latest = Date.now() + timeoutMs;
    for (let stored = first, pause = 5; stored; stored = await this.store.get(key)) {
      const record = JSON.parse(stored) as RunRecord;
      if (isAnothers(record.who, caller)) return undefined;
      if (record.input !== input) {
        throw new NavaiError(422, 'This call_id was already used with other input, so nothing ran. Use a new call_id.');
      }
      if (record.state === 'done') return replayOf(record);
      if (record.state !== 'running' || Date.now() > Math.min(record.deadline, latest) + STORE_TIMEOUT_MS)
        return UNKNOWN;
      if (call.hungUp) throw callerHungUp();
      await sleep(pause);
      pause = Math.min(pause * 2, MAX_POLL_MS);
    }
    return undefined;
  }
}
