import type { Outcome } from '../outcome.js';

const SUCCESS = '{"ok":true';
const NOTE =
  'This repeats an earlier call, so nothing was done a second time: the result is that of the earlier call. ' +
  'Do not tell the user that it was done again.';
// First, so that a client that cuts a long reply keeps it.
const REPLAYED = `${SUCCESS},"replayed":true,"note":${JSON.stringify(NOTE)}`;

/** Keeps a stored success from looking like a new one. A confirmed call's record may hold a replay already. */
export function replayOf({ status, json }: Outcome): Outcome {
  const isUnmarked = json.startsWith(SUCCESS) && !json.startsWith(REPLAYED);
  return { status, json: isUnmarked ? REPLAYED + json.slice(SUCCESS.length) : json, replayed: true };
}
