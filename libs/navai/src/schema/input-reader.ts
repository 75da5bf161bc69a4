import { isPlain, isRecord, MAX_DEPTH, nestsDeeperThan, parseJson } from '../protocol/json.js';
import { brokenBound } from './bounds.js';
import {
  allowedValues,
  asSchema,
  branchesOf,
  DATE_MARK,
  GRID_MARK,
  intersectionOf,
  type JsonSchema,
  resolveRef,
  TRANSFORM_MARK,
  withoutNull,
} from './json-schema.js';
import { absorb, accept, type OpenReading, type Reading, refuse } from './reading.js';
import { looksRounded, readChoice, readDate, SCALAR_READERS } from './scalars.js';
import { fieldMeantBy } from './spelling.js';
import { readBranches, readMembers } from './union-reading.js';
import type { Validator } from './validator.js';
import { expected, ROUNDED, SENT_TWICE, unknownField } from './wording.js';

const isBlank = (value: unknown): boolean => typeof value === 'string' && !value.trim();

/**
 * Converts one input, as models send it, to the types of a JSON Schema. It checks shapes and choices; ranges and
 * formats are left to the validator. A value that is refused is left out, so that the validator can check the rest.
 */
export class InputReader {
  private readonly root: JsonSchema;
  private readonly mode: Validator['reading'];
  // Without this, a recursive union would read a deep input once for each combination of branches.
  private unionReadings?: Map<JsonSchema, Map<unknown, Reading>>;

  constructor({ schema, reading }: Validator) {
    this.root = schema;
    this.mode = reading;
  }

  /** Reads a value that may be left out. Models send null or blank text for "none". */
  readField(sent: unknown, isRequired: boolean, schema: JsonSchema = this.root, depth = 0): Reading {
    if (sent === undefined) {
      const isMissing = isRequired && this.mode !== 'tolerant';
      return isMissing ? refuse(`is required, and must be ${expected(schema, this.root)}`) : accept(undefined, false);
    }
    const reading = this.read(sent, schema, depth);
    const isNone =
      reading.value === undefined ? sent === null || isBlank(sent) : isBlank(sent) && this.isDateText(schema);
    return isNone && !isRequired ? accept(undefined, true) : this.tolerate(reading, sent);
  }

  read(value: unknown, reference: JsonSchema = this.root, depth = 0): Reading {
    const schema = reference.$ref ? resolveRef(reference, this.root) : reference;
    const isTransformed = reference[TRANSFORM_MARK] && !schema[DATE_MARK];
    // On a route, the transform gets the text itself.
    if (
      isTransformed &&
      this.mode === 'tolerant' &&
      typeof value === 'string' &&
      !isBlank(value) &&
      !allowedValues(schema)
    )
      return accept(value, false);
    const reading = this.readResolved(value, schema, depth);
    if (reading.value !== undefined) {
      const fault = brokenBound(reading.value, schema, this.mode);
      return fault ? { ...reading, issues: [{ path: '', message: fault }, ...reading.issues] } : reading;
    }
    // Blank text stays refused, because a transform such as Number() would make it 0.
    if (isTransformed && typeof value === 'string' && !isBlank(value)) return accept(value, true);
    const isFraction = typeof value === 'number' && schema.type === 'integer' && !Number.isInteger(value);
    return isTransformed && isFraction ? accept(value, true) : reading;
  }

  private tolerate(reading: Reading, sent: unknown): Reading {
    // Not a rounded number, whose fault no route could see.
    const passes = this.mode === 'tolerant' && reading.value === undefined && reading.issues[0]?.message !== ROUNDED;
    return passes ? accept(sent, true) : reading;
  }

  private isDateText(schema: JsonSchema): boolean {
    const { format, anyOf } = withoutNull(schema, this.root);
    return /^(date|date-time|time)$/.test(format ?? anyOf?.[0].format ?? '');
  }

  private readResolved(value: unknown, schema: JsonSchema, depth: number): Reading {
    const members = intersectionOf(schema);
    if (members) return readMembers(value, members, (sent, member) => this.read(sent, member, depth));
    const branches = branchesOf(schema);
    if (branches) return this.readUnion(value, schema, branches, depth);
    if (schema.type === 'object' || schema.type === 'array') return this.readContainer(value, schema, depth);

    const choices = allowedValues(schema);
    const readScalar = schema[DATE_MARK] ? readDate : SCALAR_READERS[schema.type as string];
    if (!choices && !readScalar) return this.readAnything(value, depth);
    if (!choices && typeof value === 'number' && looksRounded(value)) return refuse(ROUNDED);
    const read = choices ? readChoice(value, choices) : readScalar(value);
    return read === undefined ? this.mismatch(schema) : accept(read, read !== value);
  }

  private mismatch(schema: JsonSchema): Reading {
    return refuse(`must be ${expected(schema, this.root)}`);
  }

  private readAnything(value: unknown, depth: number): Reading {
    if (Array.isArray(value)) return this.readArray(value, {}, depth + 1, false);
    // An instance can only have come from the app's own code.
    return isPlain(value) ? this.readObject(value, {}, depth + 1, false) : accept(value, false);
  }

  private readContainer(sent: unknown, schema: JsonSchema, depth: number): Reading {
    const isText = typeof sent === 'string';
    const value = isText ? parseJson(sent) : sent;
    if (isText && nestsDeeperThan(value, MAX_DEPTH - depth)) return refuse(`nests deeper than ${MAX_DEPTH} levels`);
    if (schema.type === 'object') {
      return isRecord(value) ? this.readObject(value, schema, depth + 1, isText) : this.mismatch(schema);
    }
    return Array.isArray(value) ? this.readArray(value, schema, depth + 1, isText) : this.mismatch(schema);
  }

  private readArray(sent: unknown[], schema: JsonSchema, depth: number, converted: boolean): Reading {
    const reading: OpenReading = { value: undefined, issues: [], converted };
    const items = schema[GRID_MARK] && sent.every(Array.isArray) ? schema : asSchema(schema.items);
    reading.value = sent.map((item, index) =>
      absorb(reading, index, this.tolerate(this.read(item, schema.prefixItems?.[index] ?? items, depth), item)),
    );
    return reading;
  }

  private readObject(sent: Record<string, unknown>, schema: JsonSchema, depth: number, converted: boolean): Reading {
    const { properties = {}, required = [], additionalProperties } = schema;
    const others = additionalProperties === false && this.mode === 'tolerant' ? undefined : additionalProperties;
    const value: Record<string, unknown> = {};
    const reading: OpenReading = { value, issues: [], converted };
    let respelt: Set<string> | undefined;
    for (const sentKey of Object.keys(sent)) {
      if (sent[sentKey] === undefined) continue;
      // Where an unknown key would be dropped, one that only spells a field another way must not be.
      const mayRespell = others === undefined && schema.properties && !Object.hasOwn(properties, sentKey);
      const key = (mayRespell && fieldMeantBy(sentKey, properties)) || sentKey;
      const isKnown = Object.hasOwn(properties, key);
      if (key === '__proto__' || (!isKnown && others === false)) {
        absorb(reading, key, refuse(unknownField(properties)));
      } else if (key !== sentKey && (Object.hasOwn(sent, key) || respelt?.has(key))) {
        if (sent[sentKey] !== sent[key]) absorb(reading, key, refuse(SENT_TWICE));
      } else {
        if (key !== sentKey) (respelt ??= new Set()).add(key);
        // An entry of a dictionary has no "none": blank text there is a fault.
        const isRequired = required.includes(key) || (!isKnown && sent[sentKey] !== null);
        const field = this.readField(sent[sentKey], isRequired, isKnown ? properties[key] : asSchema(others), depth);
        if (absorb(reading, key, field) !== undefined) value[key] = field.value;
      }
    }
    for (const key of required) {
      if ((Object.hasOwn(sent, key) && sent[key] !== undefined) || respelt?.has(key)) continue;
      absorb(reading, key, this.readField(undefined, true, properties[key] ?? {}));
    }
    return reading;
  }

  private readUnion(value: unknown, schema: JsonSchema, branches: JsonSchema[], depth: number): Reading {
    this.unionReadings ??= new Map();
    const known = this.unionReadings.get(schema) ?? new Map<unknown, Reading>();
    this.unionReadings.set(schema, known);
    let reading = known.get(value);
    if (!reading) {
      reading = readBranches(value, { schema, branches, root: this.root }, (branch) => this.read(value, branch, depth));
      known.set(value, reading);
    }
    return reading;
  }
}
