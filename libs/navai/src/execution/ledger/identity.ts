import { createHash } from 'node:crypto';
import type { NavaiOptions } from '../../navai.options.js';
import type { NavaiRequest } from '../../protocol/context.js';
import { isRecord } from '../../protocol/json.js';

function canonical(_key: string, value: unknown): unknown {
  if (typeof value === 'bigint') return String(value);
  if (!isRecord(value)) return value;
  return Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)));
}

/** The same for equal JSON, whatever the order of its keys. Stored keys are made of it, so it must not change. */
export function digest(...parts: unknown[]): string {
  return createHash('sha256').update(JSON.stringify(parts, canonical)).digest('base64url');
}

// An id may be an object such as an ObjectId. One with no text of its own would make all callers the same.
function idText(id: unknown): string | undefined {
  const text = id === undefined || id === null || typeof id === 'boolean' ? '' : String(id);
  if (Buffer.isBuffer(id)) return id.toString('hex');
  return text && !text.includes('[object ') && text !== 'NaN' ? text : undefined;
}

/** Undefined for a caller who cannot be told from a stranger. Never the IP address, which strangers share. */
export async function callerOf(
  req: NavaiRequest,
  options: Pick<NavaiOptions, 'identify'>,
): Promise<string | undefined> {
  const user = isRecord(req.user) ? req.user : {};
  const ids = options.identify ? [await options.identify(req)] : [user.id, user.sub, user.userId];
  const id = ids.map(idText).find((text) => text !== undefined);
  if (id !== undefined) return `user:${id}`;
  const { authorization, cookie } = req.headers ?? {};
  if (options.identify || !(authorization || cookie)) return undefined;
  return `headers:${digest(authorization ?? '', cookie ?? '')}`;
}
