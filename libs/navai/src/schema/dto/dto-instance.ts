import { HttpException } from '@nestjs/common';
import { isRecord } from '../../protocol/json.js';
import type { Constructor } from '../../protocol/types.js';
import type { NavaiInputIssue } from '../../protocol/wire.js';
import type { DtoField, DtoFields } from './dto-fields.js';
import { PLAIN_TO_CLASS } from './dto-libraries.js';

function transformed(field: DtoField, value: unknown, input: object): unknown {
  const apply = (start: unknown, obj: object): unknown =>
    field.transforms.reduce(
      (current, rule) => rule.transformFn({ value: current, key: field.key, obj, type: PLAIN_TO_CLASS, options: {} }),
      start,
    );
  // As on a route, a transform sees a date as text unless @Type(() => Date) converts it first.
  const result = apply(value instanceof Date && !field.hasTypeDecorator ? value.toISOString() : value, input);
  if (typeof value !== 'boolean' || result === value) return result;
  // A query DTO's `value === 'true'` only parses text, and would turn a real true into false.
  const parses = (flag: boolean): boolean => apply(`${flag}`, { ...input, [field.wireName]: `${flag}` }) === flag;
  return parses(true) && parses(false) ? value : result;
}

/**
 * Builds the DTO from input whose types are already right. `plainToInstance` would convert them again, by looser
 * rules, and could not say which field's `@Transform` threw.
 */
export function buildInstance(
  type: Constructor,
  input: Record<string, unknown>,
  fields: DtoFields,
  issues: NavaiInputIssue[],
  prefix = '',
): object {
  const instance = new type() as Record<string, unknown>;
  const build = (nested: Constructor, value: unknown, path: string): unknown => {
    if (Array.isArray(value)) return value.map((item, index) => build(nested, item, `${path}.${index}`));
    return isRecord(value) ? buildInstance(nested, value, fields, issues, `${path}.`) : value;
  };
  for (const field of fields.of(type)) {
    const isSent = Object.hasOwn(input, field.wireName);
    if (!isSent && !field.isExposed) continue;
    let value = isSent ? input[field.wireName] : undefined;
    if (field.nested) value = build(field.nested, value, prefix + field.wireName);
    try {
      if (field.transforms.length > 0) value = transformed(field, value, input);
    } catch (error) {
      const message = error instanceof HttpException ? error.message : 'could not be read; check its format';
      issues.push({ path: prefix + field.wireName, message });
    }
    if (value !== undefined) instance[field.key] = value;
  }
  return instance;
}
