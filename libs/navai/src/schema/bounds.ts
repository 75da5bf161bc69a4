import { isIPv4, isIPv6 } from 'node:net';
import { BOUNDS_MARK, type JsonSchema } from './json-schema.js';
import { readDate } from './scalars.js';
import type { Validator } from './validator.js';

const isHostname = (text: string): boolean =>
  text.length <= 253 && text.split('.').every((label) => /^(?!-)[a-z0-9-]{1,63}(?<!-)$/i.test(label));

// Each takes linear time, whatever the text.
const FORMATS: Record<string, [words: string, fits: (text: string) => boolean]> = {
  date: ['a date (YYYY-MM-DD)', (text) => /^\S{10}$/.test(text) && !!readDate(text)],
  'date-time': ['a time with its offset (YYYY-MM-DDThh:mm:ssZ)', (text) => /^\S{11,}$/.test(text) && !!readDate(text)],
  time: ['a time (hh:mm:ss)', (text) => /^([01]\d|2[0-3]):[0-5]\d(:[0-5]\d(\.\d+)?)?(Z|[+-]\d\d:\d\d)?$/i.test(text)],
  email: ['an email address', (text) => isHostname(/^[^\s@<>()]{1,64}@([^@.]+\..+)$/.exec(text)?.[1] ?? '')],
  uri: ['a URL', (text) => !/\s/.test(text) && URL.canParse(text)],
  uuid: ['a UUID', (text) => /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/i.test(text)],
  hostname: ['a host name', isHostname],
  ipv4: ['an IPv4 address', isIPv4],
  ipv6: ['an IPv6 address', isIPv6],
};

const patterns = new WeakMap<JsonSchema, RegExp>();

function matches(text: string, schema: JsonSchema): boolean {
  let pattern = patterns.get(schema);
  if (!pattern) patterns.set(schema, (pattern = new RegExp(schema.pattern as string, 'u')));
  return pattern.test(text);
}

function outside(size: number, min: unknown, max: unknown, words: (limit: string) => string): string | undefined {
  if (typeof min === 'number' && size < min) return words(`at least ${min}`);
  return typeof max === 'number' && size > max ? words(`at most ${max}`) : undefined;
}

/** The range, length, pattern or format that a value of the right type breaks, if any. */
export function brokenBound(value: unknown, whole: JsonSchema, mode: Validator['reading']): string | undefined {
  const schema = mode === 'bounds' ? whole : (whole[BOUNDS_MARK] as JsonSchema | undefined);
  if (!schema) return undefined;
  if (typeof value === 'number') return outside(value, schema.minimum, schema.maximum, (limit) => `must be ${limit}`);
  if (Array.isArray(value)) {
    return outside(value.length, schema.minItems, schema.maxItems, (limit) => `must have ${limit} items`);
  }
  if (typeof value !== 'string') return undefined;
  if (schema.minLength !== undefined || schema.maxLength !== undefined) {
    const fault = outside([...value].length, schema.minLength, schema.maxLength, (n) => `must have ${n} characters`);
    if (fault) return fault;
  }
  if (typeof schema.pattern === 'string' && !matches(value, schema)) return `must match /${schema.pattern}/`;
  const [words, fits] = FORMATS[schema.format ?? ''] ?? [];
  return fits && !fits(value) ? `must be ${words}` : undefined;
}
