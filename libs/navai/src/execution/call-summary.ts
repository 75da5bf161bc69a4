import type { PreparedFunction } from '../catalog/prepared-function.js';
import { toJson } from '../protocol/json.js';
import type { Callable } from '../protocol/types.js';
import type { CallInput } from './call-input.js';

/** What the user is asked to confirm. */
export async function summaryOf({ found, input }: PreparedFunction, { args, sent }: CallInput): Promise<string> {
  const { confirm } = found.options;
  if (typeof confirm === 'function') return String(await (confirm as Callable)(...args));
  return `${found.name} with ${toJson(!input && Array.isArray(sent) && sent.length === 1 ? sent[0] : sent)}`;
}
