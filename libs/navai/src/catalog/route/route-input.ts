import { isRecord } from '../../protocol/json.js';
import { CombinedInput } from '../../schema/combined-input.js';
import { fieldsOf, isOpen, isUnchecked, readPart, takesObjects } from '../../schema/input-part.js';
import type { InputSchema } from '../../schema/input-schema.js';
import { objectShapes } from '../../schema/json-schema.js';
import { accept } from '../../schema/reading.js';
import { Unwrapper } from '../../schema/unwrap.js';
import { invalidInput } from '../../schema/wording.js';
import type { CallInput, FunctionInput } from '../input/function-input.js';
import type { PathTemplate } from './path-template.js';
import type { RoutePart } from './route-parts.js';
import { type RouteRequest, routeRequest } from './route-request.js';

export interface RouteCallInput extends CallInput {
  request: RouteRequest;
}

interface RouteShape {
  templates: PathTemplate[];
  parts: RoutePart[];
  readsBrackets: boolean;
  /** The `inputSchema` option. A DTO's transforms are left to the route, which may have the same one. */
  declared?: { schema: InputSchema; isDto: boolean };
}

const isShapeless = (part: RoutePart): boolean =>
  isUnchecked(part) ||
  (part.validator.schema.type === 'object' &&
    part.validator.reading === 'tolerant' &&
    !Object.keys(fieldsOf(part) ?? {}).length);

/** A route's path parameters, query and body as one input. It puts types right; the route's own pipes validate. */
export class RouteInput implements FunctionInput {
  readonly parameters: Record<string, unknown>;
  readonly signature: string;
  readonly unchecked: string[];
  private readonly input: CombinedInput;
  private readonly unwrapper: Unwrapper;
  /** The whole body, or else the whole query, takes the keys that nothing names. */
  private readonly catchAll: number;

  constructor(private readonly shape: RouteShape) {
    const { parts, declared } = shape;
    this.input = new CombinedInput(parts);
    ({ parameters: this.parameters, signature: this.signature } = declared?.schema ?? this.input);
    this.unchecked = declared ? [] : parts.filter(isShapeless).map(({ name }) => name);
    const { schema } = this.input;
    this.unwrapper = new Unwrapper(objectShapes(schema, schema) ?? [], schema);
    this.catchAll = parts.findLastIndex((part) => !part.key && isOpen(part) && takesObjects(part));
  }

  hasField(name: string): boolean {
    return (this.shape.declared?.schema ?? this.input).hasField(name);
  }

  read(payload: object): RouteCallInput | Promise<RouteCallInput> {
    const { declared } = this.shape;
    if (!declared) return this.place(this.unwrapped(payload));
    return declared.schema.parse(payload).then(({ value, sent }) => ({
      ...this.place((declared.isDto ? sent : value) as Record<string, unknown>),
      args: [value],
      sent,
    }));
  }

  fieldsOf({ args }: CallInput): unknown {
    return args[0];
  }

  shown({ sent }: CallInput): unknown {
    return sent;
  }

  private unwrapped(payload: object): Record<string, unknown> {
    const { parts } = this.shape;
    const isLoneBody = parts.length === 1 && parts[0].place === 'body' && !parts[0].key && !this.input.isSpread(0);
    if (Array.isArray(payload) && isLoneBody) return { [parts[0].name]: payload };
    // To a body of unknown shape, `value` is a key like any other.
    const keepsValue =
      this.catchAll >= 0 && isShapeless(parts[this.catchAll]) && isRecord(payload) && 'value' in payload;
    return keepsValue ? payload : this.unwrapper.unwrap(payload);
  }

  private place(fields: Record<string, unknown>): RouteCallInput {
    const { parts, templates, readsBrackets } = this.shape;
    const { values: sent, issues } = this.input.split(fields, this.catchAll);
    const values = parts.map((part, index) => {
      const isEmpty = sent[index] === undefined && this.input.isSpread(index);
      const reading = !isEmpty ? readPart(part, sent[index]) : part.isRequired ? readPart(part, {}) : accept({}, false);
      issues.push(...this.input.located(index, reading.issues));
      return reading.value;
    });
    if (issues.length > 0) throw invalidInput(issues);
    const request = routeRequest(
      templates,
      parts.map((part, index) => [part, values[index]]),
      readsBrackets,
    );
    const joined = this.input.join(values);
    return { args: [joined], constructorArgs: [], sent: joined, request };
  }
}
