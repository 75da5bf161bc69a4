// How a schema is put into words for a model.
import { NavaiError } from '../errors/navai.error.js';
import { clip } from '../protocol/text.js';
import type { NavaiInputIssue } from '../protocol/wire.js';
import {
  allowedValues,
  asSchema,
  branchesOf,
  intersectionOf,
  DATE_MARK,
  type JsonSchema,
  resolveRef,
} from './json-schema.js';
import { MAX_KEPT_ISSUES } from './validator.js';

const MAX_LISTED = 50;
const MAX_ISSUES = 50;
export const MAX_PATH_LENGTH = 80;
const MAX_MESSAGE_LENGTH = 600;
const MAX_ERROR_LENGTH = 2000;
const MAX_SIGNATURE_DEPTH = 4;
const MAX_SIGNATURE_LENGTH = 1500;

const TYPE_WORDS: Record<string, string> = {
  string: 'a string',
  number: 'a number',
  integer: 'a whole number',
  boolean: 'true or false',
  object: 'an object',
  array: 'an array',
  null: 'null',
};

export function listOf(words: string[], separator = ', '): string {
  const more = words.length - MAX_LISTED;
  return words.slice(0, MAX_LISTED).join(separator) + (more > 0 ? `${separator}… (${more} more)` : '');
}

export const SENT_TWICE = 'was sent twice with different values';
export const ROUNDED = 'has more digits than a JSON number keeps, so it may have been changed';

export const unknownField = (known: object): string =>
  `unknown field (known fields: ${listOf(Object.keys(known)) || 'none'})`;

export const tooManyArguments = (count: number, names: string[]): NavaiInputIssue => ({
  path: '',
  message: `too many arguments (${count}); the fields are: ${listOf(names) || 'none'}`,
});

const quoted = (values: unknown[]): string[] => values.map((value) => JSON.stringify(value));

/** Completes "must be …". */
export function expected(schema: JsonSchema, root: JsonSchema): string {
  const resolved = resolveRef(schema, root);
  const values = allowedValues(resolved);
  if (values) return `${values.length > 1 ? 'one of ' : ''}${listOf(quoted(values))}`;
  if (resolved[DATE_MARK]) return 'an ISO 8601 date (YYYY-MM-DD), or a time with its offset (YYYY-MM-DDThh:mm:ssZ)';
  const branches = branchesOf(resolved);
  if (branches) return [...new Set(branches.map((branch) => expected(branch, root)))].join(' or ');
  return TYPE_WORDS[resolved.type as string] ?? 'a value';
}

function signatureAt(schema: JsonSchema, root: JsonSchema, open: JsonSchema[], depth: number): string {
  const resolved = resolveRef(schema, root);
  const values = allowedValues(resolved);
  if (values) return listOf(quoted(values), '|');
  const parts = intersectionOf(resolved) ?? branchesOf(resolved);
  if (parts) return parts.map((part) => signatureAt(part, root, open, depth)).join(resolved.allOf ? '&' : '|');
  if (resolved.type === 'string') {
    const format = resolved.format ?? resolved.anyOf?.[0].format;
    return format ? `string(${format})` : 'string';
  }
  if (resolved.type !== 'array' && resolved.type !== 'object') return String(resolved.type ?? 'any');
  if (open.includes(resolved) || open.length > depth) return resolved.type === 'array' ? '[…]' : '{…}';

  const inner = (child: JsonSchema): string => signatureAt(child, root, [...open, resolved], depth);
  if (resolved.prefixItems) return `[${resolved.prefixItems.map(inner).join(', ')}]`;
  if (resolved.type === 'array') {
    const item = inner(asSchema(resolved.items));
    return item.includes('|') && !item.startsWith('{') ? `(${item})[]` : `${item}[]`;
  }
  if (!resolved.properties) return 'object';
  const fields = Object.entries(resolved.properties).map(
    ([key, child]) => `${key}${resolved.required?.includes(key) ? '' : '?'}: ${inner(child)}`,
  );
  return `{${fields.join(', ')}}`;
}

/** A compact type, such as `{id: integer, size?: "small"|"large"}`. */
export function signatureOf(schema: JsonSchema, root: JsonSchema = schema): string {
  if (!root.$defs) return signatureAt(schema, root, [], MAX_SIGNATURE_DEPTH);
  // Types that refer to each other multiply with each level, so they get only the levels that fit.
  let signature = signatureAt(schema, root, [], 0);
  for (let depth = 1; depth <= MAX_SIGNATURE_DEPTH; depth++) {
    const deeper = signatureAt(schema, root, [], depth);
    if (deeper.length > MAX_SIGNATURE_LENGTH) break;
    signature = deeper;
  }
  return signature;
}

/** The stock client passes on `error` alone, so that names the fields too. */
export function invalidInput(found: readonly NavaiInputIssue[]): NavaiError {
  const issues = found.slice(0, MAX_ISSUES).map(({ path, message }) => ({
    path: clip(path, MAX_PATH_LENGTH),
    message: clip(message, MAX_MESSAGE_LENGTH),
  }));
  // Fields with the same fault share one sentence, which leaves room for more of them.
  const pathsByMessage = new Map<string, string[]>();
  for (const { path, message } of issues) {
    pathsByMessage.set(message, [...(pathsByMessage.get(message) ?? []), path || 'input']);
  }
  const sentences = [...pathsByMessage].map(([message, paths]) => `${paths.join(', ')}: ${message}`);
  const share = (MAX_ERROR_LENGTH - 200) / sentences.length;
  const fits = sentences.join('; ').length <= MAX_ERROR_LENGTH - 200;
  const faults = sentences.map((sentence) => (fits ? sentence : clip(sentence, Math.floor(share)))).join('; ');
  const atLeast = found.length >= MAX_KEPT_ISSUES ? 'at least ' : '';
  const more = found.length > issues.length ? `; and ${atLeast}${found.length - issues.length} more` : '';
  return new NavaiError(400, `Invalid input, so nothing ran. ${faults}${more}. Fix it and call again.`, { issues });
}
