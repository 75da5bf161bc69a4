import type { NavaiInputIssue } from '../protocol/wire.js';
import { InputReader } from './input-reader.js';
import { objectShapes, publishSchema } from './json-schema.js';
import { Unwrapper } from './unwrap.js';
import type { Validator } from './validator.js';
import { invalidInput, signatureOf } from './wording.js';

function isAtOrUnder(path: string, paths: Set<string>): boolean {
  const keys = path.split('.');
  return keys.some((_key, index) => paths.has(keys.slice(0, index + 1).join('.')));
}

/** One declaration as the model's tool schema, and as the check of what the model sends. */
export class InputSchema {
  readonly parameters: Record<string, unknown>;
  readonly signature: string;
  private readonly unwrapper: Unwrapper;

  constructor(private readonly validator: Validator) {
    const { schema } = validator;
    const shapes = objectShapes(schema, schema);
    if (!shapes) throw new Error('it does not describe an object. Wrap it in one, as in z.object({ value })');
    this.unwrapper = new Unwrapper(shapes, schema);
    this.parameters = publishSchema(schema);
    this.signature = `payload: ${signatureOf(schema)}`;
  }

  hasField(name: string): boolean {
    return this.unwrapper.fieldNames.includes(name);
  }

  /**
   * Gives the validated value, or throws a 400. `sent` is the input with its types put right, but without the
   * defaults and transforms that may differ from call to call.
   */
  async parse(payload: object): Promise<{ value: unknown; sent: unknown }> {
    const { value: sent, issues } = new InputReader(this.validator.schema).read(this.unwrapper.unwrap(payload));
    if (issues.length > 0) throw invalidInput([...issues, ...(await this.furtherIssues(sent, issues))]);
    const result = await this.validator.validate(sent as Record<string, unknown>);
    if (result.issues) throw invalidInput(result.issues);
    return { value: result.value, sent };
  }

  // One reply names every bad field, so that the model needs only one more try.
  private async furtherIssues(rest: unknown, known: readonly NavaiInputIssue[]): Promise<NavaiInputIssue[]> {
    if (rest === undefined) return [];
    const paths = new Set(known.map(({ path }) => path));
    // A bad item also fails its array's rule for each item.
    const arrays = new Set(known.map(({ path }) => path.replace(/\.\d+$/, '')));
    // A validator may throw over a field that was left out; that fault is already named.
    const { issues = [] } = await this.validator
      .validate(rest as Record<string, unknown>)
      .catch(() => ({ issues: [] }));
    return issues.filter(({ path }) => path !== '' && !arrays.has(path) && !isAtOrUnder(path, paths));
  }
}
