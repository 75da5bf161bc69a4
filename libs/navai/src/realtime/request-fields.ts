import { badRequest } from '../errors/navai.error.js';
import { isRecord } from '../protocol/json.js';
import { messageOf } from '../protocol/thrown.js';
import type { Parser } from '../settings/parse.js';

export const textUpTo =
  (maxLength: number): Parser<string> =>
  (value) => {
    if (typeof value === 'string' && value.length <= maxLength) return value;
    throw new Error(`a string of at most ${maxLength} characters`);
  };

/** Reads one field of a request. Null and blank count as absent; a wrong value is a 400 that does not quote it. */
export function readField<T>(request: unknown, name: string, parse: Parser<T>): T | undefined {
  const sent = isRecord(request) ? request[name] : undefined;
  const value = typeof sent === 'string' ? sent.trim() || undefined : (sent ?? undefined);
  try {
    return value === undefined ? undefined : parse(value);
  } catch (error) {
    throw badRequest(`${name} must be ${messageOf(error)}.`);
  }
}
