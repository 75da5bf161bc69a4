import type TS from 'typescript';
import type { TypeScript } from '../../typescript.js';

/** Without the parentheses and type assertions around it. */
export function unwrapped(ts: TypeScript, node: TS.Node): TS.Node {
  const isWrapper =
    ts.isParenthesizedExpression(node) ||
    ts.isAssertionExpression(node) ||
    ts.isSatisfiesExpression(node) ||
    ts.isNonNullExpression(node);
  return isWrapper ? unwrapped(ts, node.expression) : node;
}

/** The JSON value that an expression spells out, or undefined. `other` is asked about what is no literal. */
export function dataOf(ts: TypeScript, expression: TS.Node, other?: (node: TS.Node) => unknown): unknown {
  const node = unwrapped(ts, expression);
  if (ts.isStringLiteralLike(node)) return node.text;
  if (ts.isNumericLiteral(node)) return Number(node.text);
  if (node.kind === ts.SyntaxKind.TrueKeyword) return true;
  if (node.kind === ts.SyntaxKind.FalseKeyword) return false;
  if (node.kind === ts.SyntaxKind.NullKeyword) return null;
  if (ts.isPrefixUnaryExpression(node) && node.operator === ts.SyntaxKind.MinusToken) {
    const operand = dataOf(ts, node.operand, other);
    return typeof operand === 'number' ? -operand : undefined;
  }
  if (ts.isArrayLiteralExpression(node)) {
    const items = node.elements.flatMap((item) =>
      ts.isSpreadElement(item) ? dataOf(ts, item.expression, other) : [dataOf(ts, item, other)],
    );
    return items.includes(undefined) ? undefined : items;
  }
  if (!ts.isObjectLiteralExpression(node)) return other?.(node);
  const entries = node.properties.map((member) =>
    ts.isPropertyAssignment(member) && !ts.isComputedPropertyName(member.name)
      ? [member.name.text, dataOf(ts, member.initializer, other)]
      : [],
  );
  return entries.some(([, value]) => value === undefined) ? undefined : Object.fromEntries(entries);
}
