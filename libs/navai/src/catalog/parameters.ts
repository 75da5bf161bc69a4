import { type Expression, type Function as FunctionNode, parseExpressionAt, type Pattern } from 'acorn';
import type { Callable } from '../protocol/types.js';

export interface Parameter {
  /** How a signature shows it. */
  label: string;
  /** Named `context` or `ctx`, or destructures `req`. */
  looksLikeContext: boolean;
  /** Absent if it is destructured, or if a wrapper hides it. */
  name?: string;
  hasDefault: boolean;
  /** The default, if that is written as a string, a number or a boolean. */
  literal?: string | number | boolean;
  isRest: boolean;
}

// The text is cut out of its class and module, so what is legal only there must pass.
const PARSE_OPTIONS = {
  ecmaVersion: 'latest',
  checkPrivateFields: false,
  allowSuperOutsideMethod: true,
  allowImportExportEverywhere: true,
} as const;

function parse(text: string): Expression | undefined {
  try {
    return parseExpressionAt(text, 0, PARSE_OPTIONS);
  } catch {
    return undefined;
  }
}

function patternsOf(text: string): Pattern[] | undefined {
  const asFunction = (): Pattern[] | undefined => (parse(text) as Partial<FunctionNode> | undefined)?.params;
  const asMethod = (): Pattern[] | undefined => {
    const object = parse(`{${text}}`);
    const [member] = object?.type === 'ObjectExpression' ? object.properties : [];
    return member?.type === 'Property' ? (member.value as Partial<FunctionNode>).params : undefined;
  };
  // A failed parse is the slow case, so the likelier form goes first.
  return /^(async\s*)?(function\b|\(|[\w$]+\s*=>)/.test(text)
    ? (asFunction() ?? asMethod())
    : (asMethod() ?? asFunction());
}

export const unnamedParameter = (index: number): Parameter => ({
  label: `arg${index + 1}`,
  looksLikeContext: false,
  hasDefault: false,
  isRest: false,
});

export const isContextName = (name: string): boolean => /^_?(context|ctx)$/.test(name);

function literalOf(node: Expression): Parameter['literal'] {
  const value = node.type === 'Literal' ? node.value : undefined;
  return typeof value === 'string' || typeof value === 'number' || typeof value === 'boolean' ? value : undefined;
}

function describe(pattern: Pattern, index: number): Parameter {
  const parameter = unnamedParameter(index);
  switch (pattern.type) {
    case 'AssignmentPattern':
      return { ...describe(pattern.left, index), hasDefault: true, literal: literalOf(pattern.right) };
    case 'RestElement':
      return { ...describe(pattern.argument, index), looksLikeContext: false, isRest: true };
    case 'Identifier':
      return { ...parameter, label: pattern.name, name: pattern.name, looksLikeContext: isContextName(pattern.name) };
    case 'ObjectPattern': {
      const keys = pattern.properties.flatMap((property) => {
        if (property.type !== 'Property' || property.computed) return [];
        const { key } = property;
        return key.type === 'Identifier' ? [key.name] : key.type === 'Literal' ? [String(key.value)] : [];
      });
      return { ...parameter, label: `{${keys.join(', ')}}`, looksLikeContext: keys.includes('req') };
    }
    default:
      return parameter;
  }
}

/** A bound or native function has no text to read, so only its count of parameters is known. */
export function parametersOf(fn: Callable): Parameter[] {
  const patterns = patternsOf(Function.prototype.toString.call(fn));
  return patterns?.map(describe) ?? Array.from({ length: fn.length }, (_item, index) => unnamedParameter(index));
}
