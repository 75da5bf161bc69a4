import type * as ClassValidator from 'class-validator';
import type { Constructor } from '../../protocol/types.js';
import type { NavaiInputIssue } from '../../protocol/wire.js';
import type { Validator } from '../validator.js';
import type { Constraint } from './constraints.js';
import { DtoFields } from './dto-fields.js';
import { buildInstance } from './dto-instance.js';
import { dtoJsonSchema } from './dto-json-schema.js';
import { loadClassValidator, loadTransformerStorage, type TransformerStorage } from './dto-libraries.js';

const VALIDATE_OPTIONS = { validationError: { value: false } };

/** Turns class-validator DTOs into validators. */
export class DtoValidators {
  private readonly constraints = new Map<Constructor, Constraint[]>();
  private readonly fields: DtoFields;

  private constructor(
    private readonly library: typeof ClassValidator,
    transformer: TransformerStorage | undefined,
  ) {
    this.fields = new DtoFields((type) => this.constraintsOf(type), transformer);
  }

  /** Undefined if class-validator is not installed, and so no class is a DTO. */
  static async load(): Promise<DtoValidators | undefined> {
    const library = await loadClassValidator();
    return library && new DtoValidators(library, await loadTransformerStorage());
  }

  isDto(type: Constructor): boolean {
    return this.constraintsOf(type).length > 0;
  }

  validatorFor(type: Constructor): Validator {
    return {
      schema: dtoJsonSchema(type, this.fields),
      validate: async (input) => {
        const issues: NavaiInputIssue[] = [];
        const value = buildInstance(type, input, this.fields, issues);
        const errors = await this.library.validate(value, VALIDATE_OPTIONS);
        if (errors.length === 0 && issues.length === 0) return { value };
        const unread = new Set(issues.map(({ path }) => path));
        return { issues: [...issues, ...this.toIssues(errors, '').filter(({ path }) => !unread.has(path))] };
      },
    };
  }

  private constraintsOf(type: Constructor): Constraint[] {
    let found = this.constraints.get(type);
    if (!found) {
      found = this.library.getMetadataStorage().getTargetValidationMetadatas(type, '', false, false);
      this.constraints.set(type, found);
    }
    return found;
  }

  private toIssues(errors: ClassValidator.ValidationError[], prefix: string): NavaiInputIssue[] {
    return errors.flatMap(({ target, property = '', constraints = {}, children = [] }) => {
      const type = target?.constructor as Constructor | undefined;
      const field = type && this.isDto(type) ? this.fields.of(type).find(({ key }) => key === property) : undefined;
      const path = prefix + (field?.wireName ?? property);
      // The messages start with the property's name, which the path already gives.
      const messages = Object.values(constraints).map((message) =>
        message.startsWith(`${property} `) ? message.slice(property.length + 1) : message,
      );
      const own = messages.length > 0 ? [{ path, message: messages.join(', and ') }] : [];
      return [...own, ...this.toIssues(children, `${path}.`)];
    });
  }
}
