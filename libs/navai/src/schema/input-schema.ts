import { InputReader } from './input-reader.js';
import { objectShapes, publishSchema } from './json-schema.js';
import { Unwrapper } from './unwrap.js';
import { validate } from './validate.js';
import type { Validator } from './validator.js';
import { invalidInput, signatureOf } from './wording.js';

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
    const reading = new InputReader(this.validator).read(this.unwrapper.unwrap(payload));
    const { value, issues } = await validate(this.validator, reading);
    if (issues) throw invalidInput(issues);
    return { value, sent: reading.value };
  }
}
