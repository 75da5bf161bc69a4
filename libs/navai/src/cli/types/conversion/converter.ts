import type TS from 'typescript';
import { MAX_DEPTH } from '../../../protocol/json.js';
import type { Severity } from '../report.js';
import type { PlacedComment } from '../source/comments.js';
import type { Compiler } from '../source/compiler.js';
import { alternativesOf } from './alternatives.js';
import { type Definition, type Draft, type Finding, type Place, Unsendable } from './draft.js';
import { withComments } from './keywords.js';
import { definitionNameOf } from './type-names.js';
import { unresolvedNameIn } from './unresolved.js';
import { commentsBehind } from './written-type.js';

/** Counting stops here, which is what makes the refusal of a huge type quick. */
export const MAX_COUNTED = 2000;

export class TooLarge extends Error {}

/** `lenient` is for a DTO, whose rules are the check; `shallow` is the same without its nested objects. */
export type Mode = 'exact' | 'lenient' | 'shallow';

/** Turns the type of one parameter into a draft, and keeps what it finds on the way. */
export class Converter {
  readonly findings: Finding[] = [];
  /** The fields of the draft, those of each type counted once. */
  fields = 0;
  private readonly definitions = new Map<TS.Type, Definition>();
  /** The unions and lists that are being converted, since the nearest object. */
  private open = new Set<TS.Type>();
  private visited = 0;
  private depth = 0;

  constructor(
    readonly compiler: Compiler,
    readonly mode: Mode,
  ) {}

  note(severity: Severity, place: Place, text: string): void {
    // A base class's member is met once for each subclass, and is worth one line.
    const isKnown = (known: Finding): boolean => known.place.node === place.node && known.text === text;
    if (!this.findings.some(isKnown)) this.findings.push({ severity, place, text });
  }

  /** A parameter or a property, with its comments. `convert` replaces the usual reading of its type. */
  field(type: TS.Type, place: Place, comments: PlacedComment[], convert?: () => Draft): Draft {
    this.fields++;
    if (++this.visited > MAX_COUNTED && this.mode !== 'shallow') throw new TooLarge(`more than ${MAX_COUNTED} fields`);
    const missing = place.written && unresolvedNameIn(this.compiler, place.written);
    if (missing) return this.unresolved(place, missing);
    const draft = convert ? convert() : this.convert(type, place);
    return withComments(this, draft, place, [...comments, ...commentsBehind(this.compiler, place.written)]);
  }

  unresolved(place: Place, name: string | undefined): Draft {
    const what = name ? `needs the type ${name}, which` : 'has a type that';
    this.note('error', place, `${what} does not resolve. Fix the import, or install the package.`);
    return {};
  }

  convert(type: TS.Type, place: Place): Draft {
    const known = this.definitions.get(type) ?? (this.open.has(type) ? this.define(type) : undefined);
    if (known) return { $ref: known };
    const { open } = this;
    try {
      // A generic type can grow without end, and never meet itself.
      if (++this.depth > MAX_DEPTH) throw new TooLarge(`more than ${MAX_DEPTH} levels`);
      open.add(type);
      const draft = alternativesOf(this, type, place);
      const definition = this.definitions.get(type);
      if (!definition || draft.$ref === definition) return draft;
      definition.draft = draft;
      return { $ref: definition };
    } finally {
      open.delete(type);
      this.depth--;
    }
  }

  /** Builds an object type once, however often it turns up. */
  object(type: TS.Type, build: () => Draft): Draft {
    if (this.mode === 'shallow') return { type: 'object' };
    const known = this.definitions.get(type);
    if (known) return { $ref: known };
    const { open } = this;
    const definition = this.define(type);
    try {
      this.open = new Set();
      definition.draft = build();
      return { $ref: definition };
    } finally {
      this.open = open;
    }
  }

  /** For what may be left out. A failure also undoes all that was built on the hope that it would succeed. */
  attempt(convert: () => Draft): Draft | Unsendable {
    const [findings, definitions, fields] = [this.findings.length, this.definitions.size, this.fields];
    try {
      return convert();
    } catch (error) {
      if (!(error instanceof Unsendable)) throw error;
      for (const type of [...this.definitions.keys()].slice(definitions)) this.definitions.delete(type);
      this.findings.length = findings;
      this.fields = fields;
      return error;
    }
  }

  leaveOut(place: Place, { what, place: cause }: Unsendable): void {
    if (what === 'never') return;
    this.note('omitted', place, cause.path === place.path ? `is ${what}.` : `holds ${cause.path}, which is ${what}.`);
  }

  private define(type: TS.Type): Definition {
    const name = definitionNameOf(this.compiler, type);
    const definition = { type, name, isLenient: this.mode !== 'exact', draft: {} };
    this.definitions.set(type, definition);
    return definition;
  }
}
