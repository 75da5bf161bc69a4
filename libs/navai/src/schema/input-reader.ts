import { isDeepStrictEqual } from 'node:util';
import { isRecord, MAX_DEPTH, nestsDeeperThan, parseJson } from '../protocol/json.js';
import type { NavaiInputIssue } from '../protocol/wire.js';
import {
  allowedValues,
  asSchema,
  branchesOf,
  DATE_MARK,
  discriminatorOf,
  type JsonSchema,
  resolveRef,
  TRANSFORM_MARK,
} from './json-schema.js';
import { readChoice, readDate, SCALAR_READERS } from './scalars.js';
import { expected, listOf, signatureOf } from './wording.js';

export interface Reading {
  value: unknown;
  /** Paths are relative to the value. */
  issues: readonly NavaiInputIssue[];
  /** Whether the value had to be converted, which makes it the weaker reading of a union. */
  converted: boolean;
}

const NO_ISSUES: readonly NavaiInputIssue[] = [];

const accept = (value: unknown, converted: boolean): Reading => ({ value, issues: NO_ISSUES, converted });
const refuse = (message: string): Reading => ({ value: undefined, issues: [{ path: '', message }], converted: false });

/** Adds a child's reading to its parent's. */
function absorb(parent: Reading & { issues: NavaiInputIssue[] }, key: string | number, child: Reading): unknown {
  parent.converted ||= child.converted;
  for (const { path, message } of child.issues)
    parent.issues.push({ path: path ? `${key}.${path}` : `${key}`, message });
  return child.value;
}

/**
 * Converts one input, as models send it, to the types of a JSON Schema. It checks shapes and choices; ranges and
 * formats are left to the validator. A value that is refused is left out, so that the validator can check the rest.
 */
export class InputReader {
  // Without this, a recursive union would read a deep input once for each combination of branches.
  private unionReadings?: Map<JsonSchema, Map<unknown, Reading>>;

  constructor(private readonly root: JsonSchema) {}

  read(value: unknown, reference: JsonSchema = this.root, depth = 0): Reading {
    const schema = reference.$ref ? resolveRef(reference, this.root) : reference;
    const reading = this.readResolved(value, schema, depth);
    if (reading.value !== undefined || !reference[TRANSFORM_MARK] || schema[DATE_MARK]) return reading;
    // Blank text stays refused, because a transform such as Number() would make it 0.
    return typeof value === 'string' && value.trim() ? accept(value, true) : reading;
  }

  private readResolved(value: unknown, schema: JsonSchema, depth: number): Reading {
    if (schema.allOf) return this.readAll(value, schema.allOf, depth);
    const branches = branchesOf(schema);
    if (branches) return this.readUnion(value, schema, branches, depth);
    if (schema.type === 'object' || schema.type === 'array') return this.readContainer(value, schema, depth);

    const choices = allowedValues(schema);
    const readScalar = schema[DATE_MARK] ? readDate : SCALAR_READERS[schema.type as string];
    if (!choices && !readScalar) return this.readAnything(value, depth);
    const read = choices ? readChoice(value, choices) : readScalar(value);
    return read === undefined ? this.mismatch(schema) : accept(read, read !== value);
  }

  private mismatch(schema: JsonSchema): Reading {
    return refuse(`must be ${expected(schema, this.root)}`);
  }

  private readAnything(value: unknown, depth: number): Reading {
    if (typeof value !== 'object' || value === null || value instanceof Date) return accept(value, false);
    return this.readContainer(value, { type: Array.isArray(value) ? 'array' : 'object' }, depth);
  }

  private readContainer(sent: unknown, schema: JsonSchema, depth: number): Reading {
    const isText = typeof sent === 'string';
    const value = isText ? parseJson(sent) : sent;
    if (isText && nestsDeeperThan(value, MAX_DEPTH - depth)) return refuse(`nests deeper than ${MAX_DEPTH} levels`);
    if (schema.type === 'object') {
      return isRecord(value) ? this.readObject(value, schema, depth + 1, isText) : this.mismatch(schema);
    }
    if (!Array.isArray(value)) return this.mismatch(schema);
    const reading = { value: undefined as unknown, issues: [] as NavaiInputIssue[], converted: isText };
    reading.value = value.map((item, index) => {
      const itemSchema = schema.prefixItems?.[index] ?? asSchema(schema.items);
      return absorb(reading, index, this.read(item, itemSchema, depth + 1));
    });
    return reading;
  }

  private readObject(sent: Record<string, unknown>, schema: JsonSchema, depth: number, converted: boolean): Reading {
    const { properties = {}, required = [], additionalProperties } = schema;
    const value: Record<string, unknown> = {};
    const reading = { value, issues: [] as NavaiInputIssue[], converted };
    for (const key of Object.keys(sent)) {
      if (sent[key] === undefined) continue;
      const isKnown = Object.hasOwn(properties, key);
      if (key === '__proto__' || (!isKnown && additionalProperties === false)) {
        absorb(reading, key, refuse(`unknown field (known fields: ${listOf(Object.keys(properties)) || 'none'})`));
        continue;
      }
      const field = this.read(sent[key], isKnown ? properties[key] : asSchema(additionalProperties), depth);
      const isRefusedOption = field.value === undefined && !required.includes(key);
      if (isRefusedOption && sent[key] === null) reading.converted = true;
      else if (isRefusedOption && sent[key] === '')
        absorb(reading, key, refuse(`${field.issues[0].message}, or be left out`));
      else if (absorb(reading, key, field) !== undefined) value[key] = field.value;
    }
    for (const key of required) {
      if (Object.hasOwn(sent, key) && sent[key] !== undefined) continue;
      absorb(reading, key, refuse(`is required, and must be ${expected(properties[key] ?? {}, this.root)}`));
    }
    return reading;
  }

  private readAll(value: unknown, parts: JsonSchema[], depth: number): Reading {
    const result = accept(value, false);
    for (const part of parts) {
      const { value: read, issues, converted } = this.read(result.value, part, depth);
      if (issues.length > 0) return { value: read, issues, converted };
      result.value = read;
      result.converted ||= converted;
    }
    return result;
  }

  private readUnion(value: unknown, schema: JsonSchema, branches: JsonSchema[], depth: number): Reading {
    this.unionReadings ??= new Map();
    const known = this.unionReadings.get(schema) ?? new Map<unknown, Reading>();
    this.unionReadings.set(schema, known);
    let reading = known.get(value);
    if (!reading) {
      known.set(value, (reading = this.readBranches(value, schema, branches, depth)));
    }
    return reading;
  }

  private readBranches(sent: unknown, schema: JsonSchema, branches: JsonSchema[], depth: number): Reading {
    const readAll = (options: JsonSchema[]): Reading =>
      this.choose(
        options.map((branch) => this.read(sent, branch, depth)),
        schema,
      );
    const discriminator = discriminatorOf(branches, this.root);
    const value = discriminator && typeof sent === 'string' ? parseJson(sent) : sent;
    if (!discriminator || !isRecord(value)) return readAll(branches);
    // Only the branch that the caller named has faults worth telling.
    const { key, tags } = discriminator;
    const choices = [...new Set(tags)];
    const tag = readChoice(value[key], choices);
    if (tag !== undefined) return readAll(branches.filter((_branch, index) => tags[index] === tag));
    const message = `must be ${expected({ enum: choices }, this.root)}`;
    return { value: undefined, issues: [{ path: key, message }], converted: false };
  }

  private choose(readings: Reading[], schema: JsonSchema): Reading {
    const fitting = readings.filter(({ issues }) => issues.length === 0);
    const exact = fitting.find(({ converted }) => !converted);
    if (exact) return exact;
    if (fitting.length > 0) {
      const agree = fitting.every(({ value }) => isDeepStrictEqual(value, fitting[0].value));
      return agree ? fitting[0] : refuse(`is ambiguous; send it exactly as ${signatureOf(schema, this.root)}`);
    }
    const [closest, next] = readings
      .filter(({ value }) => value !== undefined)
      .sort((a, b) => a.issues.length - b.issues.length);
    if (!closest) return this.mismatch(schema);
    const isTie = next?.issues.length === closest.issues.length && !isDeepStrictEqual(next.issues, closest.issues);
    return isTie ? refuse(`must be ${signatureOf(schema, this.root)}`) : closest;
  }
}
