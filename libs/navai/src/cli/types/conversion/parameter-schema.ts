import type TS from 'typescript';
import type { PlacedComment } from '../source/comments.js';
import { type Compiler, membersOf } from '../source/compiler.js';
import { Converter, type Mode, TooLarge } from './converter.js';
import { type Draft, type Finding, type Place, Unsendable } from './draft.js';
import { objectOf, type ObjectRules } from './objects.js';

/** More than this in one parameter swamps the prompt. */
const MAX_FIELDS = 120;

export interface ParameterType extends ObjectRules {
  type: TS.Type;
  place: Place;
  own: PlacedComment[];
  isOptional: boolean;
}

/** Without a draft, no caller can fill the parameter. */
export interface Conversion {
  draft?: Draft;
  findings: Finding[];
}

function convert(converter: Converter, parameter: ParameterType): Draft | Unsendable {
  const { type, place, own, isBuilt, comments } = parameter;
  const { checker, ts } = converter.compiler;
  const whole = checker.getNonNullableType(type);
  const isRecord = whole.getProperties().length > 0 && !whole.isUnion() && !checker.isArrayLikeType(whole);
  const isSpecial = isBuilt || (comments?.size && isRecord && whole.flags & ts.TypeFlags.StructuredType);
  // These rules hold for the parameter itself, and not where its type turns up inside it.
  const special = (): Draft => {
    const draft = objectOf(converter, whole, place, parameter);
    return membersOf(type).some(({ flags }) => flags & ts.TypeFlags.Null)
      ? { anyOf: [draft, { type: 'null' }] }
      : draft;
  };
  const draft = converter.attempt(() => converter.field(type, place, own, isSpecial ? special : undefined));
  const fields = converter.fields - 1;
  if (fields > MAX_FIELDS && converter.mode !== 'shallow') throw new TooLarge(`${fields} fields`);
  return draft;
}

/** For a parameter that other rules check. It has nothing to report. */
export function lenientSchemaOf(compiler: Compiler, parameter: ParameterType, mode: Mode = 'lenient'): Conversion {
  try {
    const draft = convert(new Converter(compiler, mode), parameter);
    return { draft: draft instanceof Unsendable ? {} : draft, findings: [] };
  } catch (error) {
    if (!(error instanceof TooLarge)) throw error;
    return mode === 'lenient' ? lenientSchemaOf(compiler, parameter, 'shallow') : { draft: {}, findings: [] };
  }
}

/** `serverFix` says how the server could fill the parameter. */
export function exactSchemaOf(compiler: Compiler, parameter: ParameterType, serverFix: string): Conversion {
  const converter = new Converter(compiler, 'exact');
  const { place, isOptional } = parameter;
  try {
    const draft = convert(converter, parameter);
    if (!(draft instanceof Unsendable)) return { draft, findings: converter.findings };
    const fix = `Make it optional, take plain data in its place, or ${serverFix}.`;
    if (isOptional) converter.leaveOut(place, draft);
    else converter.note('error', draft.place, `is ${draft.what}, which JSON cannot carry. ${fix}`);
    return { findings: converter.findings };
  } catch (error) {
    if (!(error instanceof TooLarge)) throw error;
    const text =
      `has ${error.message}, which would swamp the prompt; the limit is ${MAX_FIELDS} fields. ` +
      'Declare a type with only the fields that a caller needs, or pass inputSchema.';
    return { findings: [{ severity: 'error', place, text }] };
  }
}
