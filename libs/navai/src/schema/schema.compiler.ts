import type { Constructor } from '../protocol/types.js';
import { DtoValidators } from './dto/dto-validators.js';
import { InputSchema } from './input-schema.js';
import { isStandardSchema, standardValidator } from './standard-schema.js';
import type { Validator } from './validator.js';

const BUILT_IN_TYPES = new Set<unknown>([Object, String, Number, Boolean, Array, Date, Function]);

export const isUserClass = (type: unknown): type is Constructor =>
  typeof type === 'function' && !BUILT_IN_TYPES.has(type);

/** Compiles each DTO or Standard Schema once, and loads class-validator only if a class turns up. */
export class SchemaCompiler {
  private readonly compiled = new Map<unknown, InputSchema>();
  private dtos?: Promise<DtoValidators | undefined>;

  async isDto(type: unknown): Promise<boolean> {
    if (!isUserClass(type)) return false;
    return (await (this.dtos ??= DtoValidators.load()))?.isDto(type) ?? false;
  }

  async compile(declared: unknown): Promise<InputSchema> {
    let schema = this.compiled.get(declared);
    if (!schema) this.compiled.set(declared, (schema = new InputSchema(await this.validatorFor(declared))));
    return schema;
  }

  private async validatorFor(declared: unknown): Promise<Validator> {
    if (isStandardSchema(declared)) return standardValidator(declared);
    const dtos = (await this.isDto(declared)) ? await this.dtos : undefined;
    if (dtos) return dtos.validatorFor(declared as Constructor);
    throw new Error('it is neither a class with class-validator decorators nor a Standard Schema. Pass one of those');
  }
}
