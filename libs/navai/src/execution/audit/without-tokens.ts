// Whoever reads a confirmation token in a log could use it, so the audit gets copies that have none.
import { MAX_DEPTH } from '../../protocol/json.js';

const TOKEN_KEY = 'confirmation_token';

// Not a Date, a Buffer or a Decimal, which a copy of their keys would spoil.
const isData = (value: object): boolean =>
  Object.prototype.toString.call(value) === '[object Object]' && !('toJSON' in value);

/** A deep copy, which a function that changes its input does not change. */
export function withoutTokens(input: unknown): unknown {
  const copies = new Map<object, unknown>();
  const copy = (value: unknown, depth: number): unknown => {
    // A model may send its arguments as JSON text.
    if (typeof value === 'string') return value.includes(TOKEN_KEY) ? '[redacted]' : value;
    if (typeof value !== 'object' || value === null || !(Array.isArray(value) || isData(value))) return value;
    if (copies.has(value) || depth > 2 * MAX_DEPTH) return copies.get(value);
    // A cycle, which a pipe may bring with an entity, is cut here.
    copies.set(value, undefined);
    const made = Array.isArray(value)
      ? value.map((item) => copy(item, depth + 1))
      : Object.fromEntries(
          Object.entries(value).flatMap(([key, item]) => (key === TOKEN_KEY ? [] : [[key, copy(item, depth + 1)]])),
        );
    copies.set(value, made);
    return made;
  };
  return copy(input, 0);
}

/** The request as it is, but for its body. */
export function requestWithoutTokens<Req extends object>(req: Req): Req {
  const { body } = req as { body?: unknown };
  if (body === undefined) return req;
  return Object.create(req, { body: { value: withoutTokens(body), enumerable: true }, rawBody: { value: undefined } });
}
