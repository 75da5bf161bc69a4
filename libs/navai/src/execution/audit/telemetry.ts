import type { Call } from '../call.js';
import type { NavaiCallEvent } from './call-event.js';
import type { CallRecord } from './call-record.js';

type Ended = Pick<NavaiCallEvent, 'status' | 'outcome' | 'replayed' | 'durationMs'>;

export interface ToolSpan {
  within<T>(step: () => T): T;
  end(ended: Ended): void;
}

/** Spans and metrics. It stands apart from its implementation, so that our typings name no optional peer. */
export abstract class Telemetry {
  /** `name` is absent for an unknown function. */
  abstract startTool(name: string | undefined, call: Call, record: CallRecord): ToolSpan;
  abstract minting<T>(mint: () => Promise<T>): Promise<T>;
}
