// The browser's small counterpart of the server's input reader.
import { isRecord, recordOf } from '../../protocol/json.js';
import { dereference, type Schema } from '../../protocol/tool-schema.js';

/** The field is a `Date`, sent as ISO 8601. */
export const DATE_MARK = 'x-navai-date';

const MAX_ISSUES = 20;

const isDay = (text: string): boolean => new Date(text).toJSON()?.slice(0, 10) === text;
const isTime = (text: string): boolean =>
  /^.{10}T\d\d:\d\d(:\d\d(\.\d+)?)?(Z|[+-]\d\d:\d\d)$/.test(text) &&
  isDay(text.slice(0, 10)) &&
  !isNaN(Date.parse(text));

const FORMATS: Record<string, (text: string) => boolean> = {
  date: isDay,
  'date-time': isTime,
  email: (text) => /^[^\s@]+@[^\s@.]+(\.[^\s@.]+)+$/.test(text),
  uuid: (text) => /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i.test(text),
  uri: (text) => /^[a-z][a-z\d+.-]*:\S+$/i.test(text),
};

const typeOf = (value: unknown): string => (value === null ? 'null' : Array.isArray(value) ? 'array' : typeof value);

export const invalidInput = (issues: string[]): Error =>
  new Error(`Invalid input, so nothing ran. ${issues.slice(0, MAX_ISSUES).join('; ')}. Fix it and call again.`);

/** Models send numbers and booleans as text, and choices in any case. Gives undefined if the value cannot fit. */
function converted(value: unknown, schema: Schema): unknown {
  const choices = (schema.enum ?? ('const' in schema ? [schema.const] : undefined)) as unknown[] | undefined;
  if (choices?.includes(value)) return value;
  const text = typeof value === 'string' ? value.trim().toLowerCase() : undefined;
  if (choices) {
    const near = choices.filter((choice) => String(choice).toLowerCase() === text);
    return near.length === 1 ? near[0] : undefined;
  }
  const types = [schema.type ?? typeOf(value)].flat();
  if (types.includes(typeOf(value))) return value;
  if (types.includes('boolean') && (text === 'true' || text === 'false')) return text === 'true';
  const number = text && /^-?\d{1,15}(\.\d+)?$/.test(text) ? Number(text) : value;
  const fits = types.includes('number') ? Number.isFinite : types.includes('integer') && Number.isSafeInteger;
  return fits && fits(number) ? number : undefined;
}

function brokenLimit(value: unknown, schema: Schema): string | undefined {
  const unit = typeof value === 'string' ? 'Length' : Array.isArray(value) ? 'Items' : 'imum';
  const size = typeof value === 'string' ? [...value].length : Array.isArray(value) ? value.length : value;
  const words = { Length: ' characters long', Items: ' items long', imum: '' }[unit];
  const [least, most] = [schema[`min${unit}`], schema[`max${unit}`]] as number[];
  if (typeof size === 'number' && size < least) return `must be at least ${least}${words}`;
  if (typeof size === 'number' && size > most) return `must be at most ${most}${words}`;
  if (typeof value !== 'string') return undefined;
  const { pattern, format } = schema as Record<string, string | undefined>;
  if (pattern && !new RegExp(pattern, 'u').test(value)) return `must match ${pattern}`;
  return format && FORMATS[format]?.(value) === false ? `must be a valid ${format}` : undefined;
}

class Reader {
  readonly issues: string[] = [];
  conversions = 0;

  constructor(
    private readonly root: Schema,
    private readonly checksLimits: boolean,
  ) {}

  read(sent: unknown, reference: unknown, path: string): unknown {
    if (reference === false) return this.refuse(path, 'is not expected');
    const { anyOf, oneOf, allOf, ...schema } = dereference(recordOf(reference), this.root);
    if (anyOf ?? oneOf) return this.readEither(sent, (anyOf ?? oneOf) as Schema[], path);
    if (allOf) return (allOf as Schema[]).reduce((value, part) => this.read(value, part, path), sent);
    if (schema[DATE_MARK]) {
      const isDate = typeof sent === 'string' && (isDay(sent) || isTime(sent));
      return isDate ? new Date(sent) : this.refuse(path, 'must be an ISO 8601 date, or a time with its offset');
    }
    const value = converted(sent, schema);
    if (value === undefined)
      return this.refuse(path, `must be ${JSON.stringify(schema.enum ?? schema.const ?? schema.type)}`);
    if (value !== sent) this.conversions++;
    const fault = this.checksLimits && brokenLimit(value, schema);
    if (fault) return this.refuse(path, fault);
    if (!Array.isArray(value)) return isRecord(value) ? this.readObject(value, schema, path) : value;
    const places = (schema.prefixItems ?? []) as Schema[];
    return value.map((item, index) => this.read(item, places[index] ?? schema.items, `${path}.${index}`));
  }

  private refuse(path: string, message: string): undefined {
    this.issues.push(`${path.slice(1) || 'input'}: ${message}`);
    return undefined;
  }

  private readEither(sent: unknown, branches: Schema[], path: string): unknown {
    const [{ reader, value }] = branches
      .map((branch) => {
        const reader = new Reader(this.root, this.checksLimits);
        return { reader, value: reader.read(sent, branch, path) };
      })
      .sort((a, b) => a.reader.issues.length - b.reader.issues.length || a.reader.conversions - b.reader.conversions);
    this.issues.push(...reader.issues);
    this.conversions += reader.conversions;
    return value;
  }

  private readObject(sent: Schema, schema: Schema, path: string): Schema {
    const { properties = {}, required = [] } = schema as { properties?: Schema; required?: string[] };
    for (const key of required)
      if (!Object.hasOwn(sent, key) || sent[key] === undefined) this.refuse(`${path}.${key}`, 'is required');
    const entries = Object.entries(sent).flatMap(([key, child]) => {
      if (child === undefined) return [];
      const isKnown = Object.hasOwn(properties, key);
      const field = key === '__proto__' ? false : isKnown ? properties[key] : schema.additionalProperties;
      const count = this.issues.length;
      const value = this.read(child, field, `${path}.${key}`);
      if (child !== null || value === null || !isKnown || required.includes(key)) return [[key, value]];
      // A null for an optional field means that it is left out.
      this.issues.length = count;
      return [];
    });
    return Object.fromEntries(entries);
  }
}

/** Gives the input in the schema's types, or throws. Without `checksLimits`, ranges and formats are a validator's job. */
export function readInput(sent: object, schema: Schema, checksLimits: boolean): unknown {
  const reader = new Reader(schema, checksLimits);
  const value = reader.read(sent, schema, '');
  if (reader.issues.length > 0) throw invalidInput(reader.issues);
  return value;
}
