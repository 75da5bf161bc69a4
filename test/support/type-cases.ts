// Random TypeScript types, each with JSON values that fit it and values that do not.
// A misfit stays one under the lenient reading of input: it is never "3" for a number, nor null for an optional field.
import fc, { type Arbitrary } from 'fast-check';

/** Adds a declaration under a new name, and gives that name. */
type Declare = (declaration: (name: string) => string) => string;

interface Shape {
  write(declare: Declare): string;
  fit: Arbitrary<unknown>;
  misfit: Arbitrary<unknown>;
  /** JSDoc tags for the property or the parameter that has this type. */
  tags?: string;
}

interface Field {
  key: string;
  shape: Shape;
  isOptional: boolean;
}

export interface TypeCase {
  /** Names of types are unique among the cases of one call. */
  declarations: string;
  /** Such as `input: Type3[]`, after its JSDoc. */
  parameter: string;
  /** A date is given as `toISOString()` writes it, so a function that returns its input gives back an equal value. */
  fits: unknown[];
  misfits: unknown[];
}

const KEYS = ['id', 'title', 'size', 'owner', 'items', 'note', 'due-date', 'type', 'required', '$ref'];
const WORDS = ['red', 'green', 'blue', 'small', 'large'];
const WRONG = { wrong: true };
const text = fc.stringMatching(/^[a-z]{1,8}$/).map((word) => `w${word}`);

const plain = (type: string, fit: Arbitrary<unknown>, ...misfits: unknown[]): Shape => ({
  write: () => type,
  fit,
  misfit: fc.constantFrom(...misfits),
});
const commentOf = ({ tags }: Shape) => (tags ? `/** ${tags} */ ` : '');
/** Where no property or parameter can bear the tags, an alias does. */
const inline = (shape: Shape, declare: Declare) =>
  shape.tags ? declare((name) => `${commentOf(shape)}type ${name} = ${shape.write(declare)};`) : shape.write(declare);

const simple = fc.constantFrom<Shape>(
  plain('string', text, WRONG, [[]]),
  plain('number', fc.oneof(fc.integer(), fc.constant(2.5)), 'three', WRONG),
  plain('boolean', fc.boolean(), 'maybe', 7),
  plain(
    'Date',
    fc.nat(2e9).map((seconds) => new Date(seconds * 1000).toISOString()),
    'someday',
    true,
  ),
  plain('(string | number)', fc.oneof(text, fc.integer()), WRONG),
  plain("(string & { __brand: 'Id' })", text, WRONG),
  plain(
    '`order-${number}`',
    fc.nat().map((id) => `order-${id}`),
    'order-x',
    'an order-1',
  ),
  { ...plain('string', fc.uuid({ version: 4 }), 'not-a-uuid'), tags: '@format uuid' },
  { ...plain('string', fc.constant('ada@example.com'), 'ada'), tags: '@format email' },
  { ...plain('string', fc.stringMatching(/^[A-Z]{2}\d$/), 'AB', 'ABC1'), tags: '@pattern ^[A-Z]{2}\\d$' },
);
const bounded = fc.tuple(fc.integer({ min: 2, max: 9 }), fc.nat(5), fc.boolean()).map(([min, span, isText]): Shape => {
  const max = min + span;
  const value = (size: number) => (isText ? 'x'.repeat(size) : size);
  return {
    ...plain(isText ? 'string' : 'number', fc.integer({ min, max }).map(value), value(min - 1), value(max + 1)),
    tags: isText ? `@minLength ${min} @maxLength ${max}` : `@minimum ${min} @maximum ${max}`,
  };
});
const choice = fc.tuple(fc.subarray(WORDS, { minLength: 1 }), fc.boolean()).map(([words, isEnum]): Shape => ({
  ...plain('', fc.constantFrom(...words), 'purple', WRONG),
  write: (declare) =>
    isEnum
      ? declare((name) => `enum ${name} { ${words.map((word) => `${word.toUpperCase()} = '${word}'`).join(', ')} }`)
      : `(${words.map((word) => `'${word}'`).join(' | ')})`,
}));

const bodyOf = (fields: Field[], declare: Declare) =>
  `{\n${fields.map(({ key, shape, isOptional }) => `  ${commentOf(shape)}'${key}'${isOptional ? '?' : ''}: ${shape.write(declare)};\n`).join('')}}`;

function objectOf(fields: Field[], write: Shape['write']): Shape {
  const required = fields.filter(({ isOptional }) => !isOptional).map(({ key }) => key);
  const model = Object.fromEntries(fields.map(({ key, shape }) => [key, shape.fit]));
  const fit = fc.record(model, { requiredKeys: required, noNullPrototype: true });
  const misfit = fc.oneof(
    fit.map((value) => ({ ...value, unheardOf: 1 })),
    ...fields.map(({ key, shape }) => fc.tuple(fit, shape.misfit).map(([value, bad]) => ({ ...value, [key]: bad }))),
    ...required.map((key) => fit.map(({ [key]: _left, ...rest }) => rest)),
  );
  return { write, fit, misfit };
}

const EXTRA: Field = { key: 'extra', shape: plain('() => void', fc.constant(1), 1), isOptional: false };

const OBJECT_FORMS: ((fields: Field[]) => Shape)[] = [
  (fields) => objectOf(fields, (declare) => bodyOf(fields, declare)),
  (fields) => objectOf(fields, (declare) => declare((name) => `interface ${name} ${bodyOf(fields, declare)}`)),
  (fields) =>
    objectOf(fields, (declare) => {
      const base = declare((name) => `interface ${name} ${bodyOf(fields.slice(0, 1), declare)}`);
      return declare((name) => `interface ${name} extends ${base} ${bodyOf(fields.slice(1), declare)}`);
    }),
  (fields) =>
    objectOf(fields, (declare) => `(${bodyOf(fields.slice(0, 1), declare)} & ${bodyOf(fields.slice(1), declare)})`),
  (fields) =>
    objectOf(
      fields.map((field) => ({ ...field, isOptional: true })),
      (declare) => `Partial<${bodyOf(fields, declare)}>`,
    ),
  (fields) =>
    objectOf(
      fields.map((field) => ({ ...field, isOptional: false })),
      (declare) => `Required<${bodyOf(fields, declare)}>`,
    ),
  (fields) => objectOf(fields, (declare) => `Omit<${bodyOf([EXTRA, ...fields], declare)}, 'extra'>`),
  (fields) =>
    objectOf(
      fields,
      (declare) => `Pick<${bodyOf([EXTRA, ...fields], declare)}, '${fields.map(({ key }) => key).join("' | '")}'>`,
    ),
];

function discriminated(branches: Field[][]): Shape {
  const shapes = branches.map((fields, index) => {
    const tag = plain(`'${WORDS[index]}'`, fc.constant(WORDS[index]), 'purple');
    return OBJECT_FORMS[index % 2]([{ key: 'kind', shape: tag, isOptional: false }, ...fields]);
  });
  return {
    write: (declare) => `(${shapes.map((shape) => shape.write(declare)).join(' | ')})`,
    fit: fc.oneof(...shapes.map(({ fit }) => fit)),
    misfit: fc.oneof(...shapes.map(({ misfit }) => misfit)),
  };
}

const few = (item: Arbitrary<unknown>) => fc.array(item, { maxLength: 2 });

const WRAPPERS: ((inner: Shape) => Shape)[] = [
  (inner) => ({ ...inner, write: (declare) => `(${inner.write(declare)} | null)`, fit: fc.option(inner.fit) }),
  (inner) => ({
    write: (declare) => `(readonly ${inline(inner, declare)}[])`,
    fit: few(inner.fit),
    misfit: fc.tuple(few(inner.fit), inner.misfit).map(([good, bad]) => [...good, bad]),
  }),
  (inner) => ({
    write: (declare) => `[${inline(inner, declare)}, boolean?]`,
    fit: fc.oneof(fc.tuple(inner.fit), fc.tuple(inner.fit, fc.boolean())),
    misfit: fc.oneof(
      fc.constant([]),
      fc.tuple(inner.misfit),
      inner.fit.map((first) => [first, true, true]),
    ),
  }),
  (inner) => ({
    write: (declare) => `[number, ...${inline(inner, declare)}[]]`,
    fit: few(inner.fit).map((rest) => [1, ...rest]),
    misfit: fc.oneof(
      fc.constant(['three']),
      inner.misfit.map((bad) => [1, bad]),
    ),
  }),
  (inner) => ({
    write: (declare) => `Record<string, ${inline(inner, declare)}>`,
    fit: fc.dictionary(text, inner.fit, { maxKeys: 2, noNullPrototype: true }),
    misfit: inner.misfit.map((bad) => ({ some: bad })),
  }),
  (inner) => {
    const wrap = (leaf: unknown, depth: number): unknown => ({
      leaf,
      children: depth > 0 ? [wrap(leaf, depth - 1)] : [],
    });
    return {
      write: (declare) =>
        `${declare((name) => `interface ${name}<T> { leaf: T; children: ${name}<T>[] }`)}<${inline(inner, declare)}>`,
      fit: fc.tuple(inner.fit, fc.nat(2)).map(([leaf, depth]) => wrap(leaf, depth)),
      misfit: fc.tuple(inner.fit, inner.misfit).map(([leaf, bad]) => ({ leaf, children: [wrap(bad, 0)] })),
    };
  },
];

function shapeOf(depth: number): Arbitrary<Shape> {
  const scalar = fc.oneof(simple, simple, bounded, choice);
  if (depth === 0) return scalar;
  const inner = shapeOf(depth - 1);
  const field = fc.record({ key: fc.constantFrom(...KEYS), shape: inner, isOptional: fc.boolean() });
  const fields = fc.uniqueArray(field, { minLength: 1, maxLength: 3, selector: ({ key }) => key });
  const object = fc.tuple(fc.constantFrom(...OBJECT_FORMS), fields).map(([form, list]) => form(list));
  const wrapped = fc.tuple(fc.constantFrom(...WRAPPERS), inner).map(([wrap, shape]) => wrap(shape));
  return fc.oneof(
    scalar,
    object,
    object,
    wrapped,
    wrapped,
    fc.array(fields, { minLength: 2, maxLength: 2 }).map(discriminated),
  );
}

/** The same seed gives the same cases. */
export function typeCases(seed: number, count: number, valuesEach = 6): TypeCase[] {
  let declared = 0;
  return fc.sample(shapeOf(3), { seed, numRuns: count }).map((shape, index) => {
    const declarations: string[] = [];
    const type = shape.write((declaration) => {
      const name = `Type${++declared}`;
      declarations.push(declaration(name));
      return name;
    });
    const sample = (values: Arbitrary<unknown>) => fc.sample(values, { seed: seed + index, numRuns: valuesEach });
    return {
      declarations: declarations.join('\n'),
      parameter: `${commentOf(shape)}input: ${type}`,
      fits: sample(shape.fit),
      misfits: sample(shape.misfit),
    };
  });
}

/** A function file in which `case0`, `case1` and so on return what they are given. */
export const functionFileOf = (cases: TypeCase[]) =>
  cases
    .map(
      ({ declarations, parameter }, index) => `${declarations}\nexport const case${index} = (${parameter}) => input;\n`,
    )
    .join('');
