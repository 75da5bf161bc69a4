import type TS from 'typescript';
import { type Compiler, isInPackage } from '../source/compiler.js';
import { symbolAt } from '../source/symbols.js';

/** The checker gives what it cannot find a special kind of `any`. */
export const isUnresolved = ({ ts }: Compiler, type: TS.Type): boolean =>
  (type.flags & ts.TypeFlags.Any) !== 0 &&
  /^(error|unresolved)$/.test((type as { intrinsicName?: string }).intrinsicName ?? '');

/**
 * The first name in a written type that does not resolve. The type itself may not show it:
 * `Omit<Missing, 'id'>` takes any field, and an interface that extends it just lacks some.
 */
export function unresolvedNameIn(compiler: Compiler, written: TS.TypeNode): string | undefined {
  const { ts, checker } = compiler;
  const entered = new Set<TS.Node>();
  const inDeclaration = (node: TS.Declaration): string | undefined => {
    if (entered.has(node) || isInPackage(node)) return undefined;
    entered.add(node);
    if (ts.isTypeAliasDeclaration(node)) return visit(node.type);
    if (!ts.isInterfaceDeclaration(node) && !ts.isClassLike(node)) return undefined;
    const bases = node.heritageClauses?.find(({ token }) => token === ts.SyntaxKind.ExtendsKeyword);
    return bases?.forEachChild(visit);
  };
  const visit = (node: TS.Node): string | undefined => {
    // Members are looked at when their turn comes, and those of a function never.
    if (ts.isTypeLiteralNode(node) || ts.isFunctionLike(node)) return undefined;
    if (ts.isImportTypeNode(node) && isUnresolved(compiler, checker.getTypeFromTypeNode(node))) return node.getText();
    if (!ts.isIdentifier(node) && !ts.isQualifiedName(node) && !ts.isPropertyAccessExpression(node)) {
      return node.forEachChild(visit);
    }
    const isLabel = (node.parent as TS.NamedDeclaration).name === node;
    if (isLabel || ts.isImportTypeNode(node.parent)) return undefined;
    const declarations = symbolAt(compiler, node)?.declarations ?? [];
    if (declarations.length > 0) return declarations.map(inDeclaration).find(Boolean);
    // JSDoc has names of its own, such as `array`, that declare nothing and yet resolve.
    const type = checker.getTypeAtLocation(ts.isTypeReferenceNode(node.parent) ? node.parent : node);
    return isUnresolved(compiler, type) ? node.getText() : undefined;
  };
  return visit(written);
}
