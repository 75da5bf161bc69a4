import { isDeepStrictEqual } from 'node:util';
import { isRecord, MAX_DEPTH, nestsDeeperThan, parseJson } from '../protocol/json.js';
import { LIST_KEYS } from '../protocol/payload.js';
import { type JsonSchema, objectShapes } from './json-schema.js';
import { invalidInput, SENT_TWICE, tooManyArguments } from './wording.js';

type Fields = Record<string, unknown>;

const WRAPPER_KEYS = [...LIST_KEYS, 'value', 'constructorArgs'];

/** An object or array that was sent as JSON text. Anything else stays as it is. */
export function parsed(value: unknown): unknown {
  const json = typeof value === 'string' ? parseJson(value) : undefined;
  return typeof json === 'object' && json !== null && !nestsDeeperThan(json, MAX_DEPTH) ? json : value;
}

/** Finds a typed function's input in the wrappers that the stock client's prompt teaches: `args`, `value`. */
export class Unwrapper {
  readonly fieldNames: string[];
  private readonly wrapperKeys: string[];
  private readonly firstFieldIsObject: boolean;
  private readonly isDictionary: boolean;

  constructor(shapes: JsonSchema[], root: JsonSchema) {
    const fields = shapes.flatMap(({ properties = {} }) => Object.entries(properties));
    this.fieldNames = [...new Set(fields.map(([name]) => name))];
    this.wrapperKeys = WRAPPER_KEYS.filter((key) => !this.fieldNames.includes(key));
    const first = fields[0]?.[1];
    this.firstFieldIsObject = !!first && (first.anyOf ?? [first]).some((option) => objectShapes(option, root));
    this.isDictionary = fields.length === 0 && shapes.every(({ properties }) => !properties);
  }

  unwrap(payload: object): Fields {
    if (Array.isArray(payload)) return this.fromList(payload);
    const used = this.wrapperKeys.filter((key) => Object.hasOwn(payload, key));
    if (used.length === 0) return payload as Fields;

    const input: Fields = { ...payload };
    const wrapped: Fields[] = [];
    for (const key of used) {
      const value = input[key];
      const listed = LIST_KEYS.includes(key) ? parsed(value) : undefined;
      const list = Array.isArray(listed) ? listed : [value];
      // In a dictionary, `value: 3` is an entry like any other.
      if (this.isDictionary && !list.every(isRecord)) continue;
      delete input[key];
      if (key !== 'constructorArgs' && value !== null && value !== undefined) wrapped.push(this.fromList(list));
    }
    return wrapped.reduce(mergeFields, input);
  }

  private fromList(list: unknown[]): Fields {
    const whole = list.length === 1 ? this.asWholeInput(list[0]) : undefined;
    if (whole) return whole;
    if (list.length > this.fieldNames.length) throw invalidInput([tooManyArguments(list.length, this.fieldNames)]);
    return Object.fromEntries(list.map((value, index) => [this.fieldNames[index], value]));
  }

  // A lone object is the input, unless it looks like the value of the first field.
  private asWholeInput(sent: unknown): Fields | undefined {
    const value = parsed(sent);
    if (!isRecord(value)) return undefined;
    const keys = Object.keys(value);
    const known = keys.filter((key) => this.fieldNames.includes(key));
    if (typeof sent === 'string') return keys.length > 0 && known.length === keys.length ? value : undefined;
    if (!this.firstFieldIsObject || keys.length === 0) return value;
    return known.length === keys.length || known.includes(this.fieldNames[0]) ? value : undefined;
  }
}

export function mergeFields(input: Fields, more: Fields): Fields {
  const clashes = Object.keys(more).filter(
    (key) => Object.hasOwn(input, key) && !isDeepStrictEqual(input[key], more[key]),
  );
  if (clashes.length === 0) return { ...input, ...more };
  throw invalidInput(clashes.map((path) => ({ path, message: SENT_TWICE })));
}
