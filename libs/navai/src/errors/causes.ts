import { fieldOf, textOf } from '../protocol/thrown.js';

const MAX_CAUSES = 10;
const MAX_FIELDS = 12;

/** What else a thrown value holds: its `cause`, the members of an `AggregateError`, and theirs in turn. */
export function causesOf(thrown: unknown): unknown[] {
  const all = new Set([thrown]);
  for (const next of all) {
    try {
      const { cause, errors } = next as { cause?: unknown; errors?: unknown };
      for (const inner of [cause, ...(Array.isArray(errors) ? errors.slice(0, MAX_CAUSES) : [])]) {
        if (inner != null && all.size <= MAX_CAUSES) all.add(inner);
      }
    } catch {
      // It is null, or has getters that throw.
    }
  }
  return [...all].slice(1);
}

const isScalar = (value: unknown): boolean => ['string', 'number', 'boolean', 'bigint'].includes(typeof value);

/** For the log. Of an object with no message, only the plain fields: the rest may be a request, or a client. */
export function describeThrown(thrown: unknown): string {
  try {
    if (Array.isArray(thrown)) return `[${thrown.slice(0, MAX_CAUSES).map(describeItem).join(', ')}]`;
    return describeItem(thrown);
  } catch {
    return textOf(thrown);
  }
}

function describeItem(thrown: unknown): string {
  const text = textOf(thrown);
  if (typeof thrown !== 'object' || thrown === null) return text;
  if (fieldOf(thrown, 'message') !== undefined) {
    // A failed connection is an AggregateError that says nothing but its code.
    const code = fieldOf(thrown, 'code');
    return code && !text.includes(code) ? `${text} (${code})` : text;
  }
  const fields = Object.entries(thrown)
    .filter(([key, value]) => isScalar(value) && !/pass|secret|token|key|auth|cookie/i.test(key))
    .slice(0, MAX_FIELDS);
  return fields.length > 0 ? `{ ${fields.map(([key, value]) => `${key}: ${value}`).join(', ')} }` : text;
}
