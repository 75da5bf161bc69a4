import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { Inject, Injectable } from '@nestjs/common';
import { NavaiError } from '../../errors/navai.error.js';
import { type Call, callerHungUp } from '../call.js';
import { type Outcome, outcomeOf } from '../outcome.js';
import { STORE_TIMEOUT_MS, StoreGateway } from './store.gateway.js';

export const REMEMBER_MS = 10 * 60_000;
const MAX_POLL_MS = 250;

/** Format 1 of what is stored for a run. */
type RunRecord = { input: string } & (
  | { state: 'running'; owner: string; deadline: number }
  | { state: 'done'; status: number; json: string }
  | { state: 'unknown'; owner?: string }
);

export interface Run {
  key: string;
  /** A digest of the function and its input. */
  input: string;
  call: Call;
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
};

const NOT_KEPT = outcomeOf(
  new NavaiError(500, 'This call did run already, but its outcome could not be kept. It will not run again.'),
);

/** Lets one of many equal calls run, and gives the others its outcome. */
@Injectable()
export class RunLedger {
  constructor(@Inject(StoreGateway) private readonly store: StoreGateway) {}

  /** `work` throws a `NavaiError` only if it ran nothing. After any other throw, the outcome stays unknown. */
  async once(run: Run, work: () => Outcome | Promise<Outcome>): Promise<Outcome> {
    const { key, input, timeoutMs } = run;
    const running: RunRecord = { state: 'running', input, owner: randomUUID(), deadline: Date.now() + timeoutMs };
    for (;;) {
      const existing = await this.store.claim(key, JSON.stringify(running), timeoutMs + REMEMBER_MS);
      if (existing === undefined) break;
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

  /** Resolves to whether this call is the first. No outcome is kept for the others. */
  async claimOnly(key: string, input: string): Promise<boolean> {
    const record: RunRecord = { state: 'unknown', input, owner: randomUUID() };
    return (await this.store.claim(key, JSON.stringify(record), REMEMBER_MS)) === undefined;
  }

  /** The outcome of an earlier run, if there was one. Claims nothing. */
  async earlier(run: Run): Promise<Outcome | undefined> {
    return this.outcomeIn(await this.store.get(run.key), run);
  }

  private async record({ key, input, keepMs }: Run, { status, json, cutShort }: Outcome): Promise<void> {
    const write = (record: RunRecord, ttlMs: number): Promise<boolean> =>
      this.store.trySet(key, JSON.stringify(record), ttlMs);
    // It may still be running, so even a call with no id is remembered for long.
    if (cutShort) return void (await write({ state: 'unknown', input }, REMEMBER_MS));
    const written = await write({ state: 'done', input, status, json }, keepMs);
    // A full store may still have room to say that it ran. A small outcome failed for another reason.
    if (!written && json.length > 1000) await write({ state: 'done', input, ...NOT_KEPT }, keepMs);
  }

  private async outcomeIn(
    first: string | undefined,
    { key, input, call, timeoutMs }: Run,
  ): Promise<Outcome | undefined> {
    // Bounded by our own clock as well, in case the other instance's is ahead.
    const latest = Date.now() + timeoutMs;
    for (let stored = first, pause = 5; stored; stored = await this.store.get(key)) {
      const record = JSON.parse(stored) as RunRecord;
      if (record.input !== input) {
        throw new NavaiError(422, 'This call_id was already used with other input, so nothing ran. Use a new call_id.');
      }
      if (record.state === 'done') return { status: record.status, json: record.json };
      if (record.state !== 'running' || Date.now() > Math.min(record.deadline, latest) + STORE_TIMEOUT_MS)
        return UNKNOWN;
      if (call.hungUp) throw callerHungUp();
      await sleep(pause);
      pause = Math.min(pause * 2, MAX_POLL_MS);
    }
    return undefined;
  }
}
