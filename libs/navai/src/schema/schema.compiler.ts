import type { Constructor } from '../protocol/types.js';
import { DtoValidators } from './dto/dto-validators.js';
import { InputSchema } from './input-schema.js';
import type { JsonSchema } from './json-schema.js';
import { carriedValidator, isStandardSchema, standardValidator } from './standard-schema.js';
import type { Validator } from './validator.js';

const BUILT_IN_TYPES = new Set<unknown>([Object, String, Number, Boolean, Array, Date, Function]);

export const isUserClass = (type: unknown): type is Constructor =>
  typeof type === 'function' && !BUILT_IN_TYPES.has(type);

/** Compiles each DTO or Standard Schema once, and loads class-validator only if a class turns up. */
export class SchemaCompiler {
  private readonly validators = new Map<unknown, Validator>();
  private readonly hintedValidators = new Map<unknown, Validator>();
  private readonly inputs = new Map<Validator, InputSchema>();
  private dtos?: Promise<DtoValidators | undefined>;

  /** Whether it is a class that brings its own rules. */
  async isDto(type: unknown): Promise<boolean> {
    if (!isUserClass(type)) return false;
    return (
      isStandardSchema(type) || isStandardSchema((type as { schema?: unknown }).schema) || !!(await this.rulesOf(type))
    );
  }

  /** `hint` is the TypeScript type of a DTO, which knows its comments and where it takes null. */
  async validatorFor(declared: unknown, hint?: JsonSchema): Promise<Validator> {
    const known = hint ? this.hintedValidators : this.validators;
    let validator = known.get(declared);
    if (!validator) known.set(declared, (validator = await this.create(declared, hint)));
    return validator;
  }

  inputOf(validator: Validator): InputSchema {
    let input = this.inputs.get(validator);
    if (!input) this.inputs.set(validator, (input = new InputSchema(validator)));
    return input;
  }

  /** What can be told of a class that a route's own pipes check. Nothing in it stops the boot. */
  async describeClass(type: Constructor, hint?: JsonSchema): Promise<JsonSchema | undefined> {
    return (await this.rulesOf(type))?.describe(type, hint) ?? carriedValidator(type)?.schema;
  }

  private async rulesOf(type: unknown): Promise<DtoValidators | undefined> {
    const dtos = isUserClass(type) ? await (this.dtos ??= DtoValidators.load()) : undefined;
    return dtos?.isDto(type as Constructor) ? dtos : undefined;
  }

  private async create(declared: unknown, hint?: JsonSchema): Promise<Validator> {
    if (isStandardSchema(declared)) return standardValidator(declared);
    const validator =
      (await this.rulesOf(declared))?.validatorFor(declared as Constructor, hint) ?? carriedValidator(declared);
    if (validator) return validator;
    throw new Error('it is neither a class with class-validator decorators nor a Standard Schema. Pass one of those');
  }
}
