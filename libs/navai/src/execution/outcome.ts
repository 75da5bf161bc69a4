import type { NavaiError } from '../errors/navai.error.js';

/** A finished reply. It is text, so that it is serialised once, and stored and sent as it is. */
export interface Outcome {
  status: number;
  json: string;
  /** The function timed out or was aborted, so nobody knows whether it took effect. */
  cutShort?: boolean;
  /** It is an earlier call's. */
  replayed?: boolean;
}

export const outcomeOf = (failure: NavaiError): Outcome => ({
  status: failure.getStatus(),
  json: JSON.stringify(failure.body),
});
