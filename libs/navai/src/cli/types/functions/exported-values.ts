import type TS from 'typescript';
import type { Compiler } from '../source/compiler.js';
import { unaliased } from '../source/symbols.js';
import { evaluate, propertyOf } from '../source/values.js';

/** An export, or a member of one. */
export interface Exported {
  /** The expression or the declaration that gives its value. */
  node: TS.Node;
  type: TS.Type;
  declarations: readonly TS.Node[];
}

const LIFECYCLE_HOOK = /^(onModule(Init|Destroy)|onApplication(Bootstrap|Shutdown)|beforeApplicationShutdown)$/;

export const isPublic = (key: string): boolean => !key.startsWith('_') && !LIFECYCLE_HOOK.test(key);

function expressionOf({ ts }: Compiler, node: TS.Node): TS.Node {
  if (ts.isExportAssignment(node)) return node.expression;
  if (ts.isShorthandPropertyAssignment(node)) return node.name;
  // In CommonJS, an assignment declares an export.
  if (ts.isBinaryExpression(node)) return node.right;
  if (ts.isPropertyAccessExpression(node) && ts.isBinaryExpression(node.parent)) return node.parent.right;
  return (node as { initializer?: TS.Node }).initializer ?? node;
}

function exportedOf(compiler: Compiler, symbol: TS.Symbol): Exported[] {
  const { ts, checker } = compiler;
  const target = unaliased(compiler, symbol);
  const declaration = target.valueDeclaration ?? target.declarations?.[0];
  const isTypeOnly = symbol.declarations?.some(ts.isTypeOnlyImportOrExportDeclaration);
  if (!declaration || isTypeOnly || !(target.flags & ts.SymbolFlags.Value)) return [];
  const node = evaluate(compiler, { node: expressionOf(compiler, declaration) })?.node;
  const declarations = ts.isSourceFile(declaration) ? [] : [declaration];
  return node ? [{ node, type: checker.getTypeOfSymbol(target), declarations }] : [];
}

/** An object's own properties: not the methods that it has from a class. */
export function membersOf(compiler: Compiler, { node, type }: Exported): [string, Exported][] {
  const { ts, checker } = compiler;
  const isLiteral = ts.isObjectLiteralExpression(node);
  // An annotation can hide members that the object has all the same.
  const shape = isLiteral || ts.isNewExpression(node) ? checker.getTypeAtLocation(node) : type;
  return checker
    .getPropertiesOfType(shape)
    .filter(({ valueDeclaration: member }) => !member || !ts.isFunctionLike(member) || !ts.isClassLike(member.parent))
    .flatMap((symbol) =>
      exportedOf(compiler, symbol).map((member): [string, Exported] => {
        const value = isLiteral ? propertyOf(compiler, { node }, symbol.name)?.node : undefined;
        return [symbol.name, value && ts.isFunctionLike(value) ? { ...member, node: value } : member];
      }),
    );
}

export function exportsOf(compiler: Compiler, file: TS.SourceFile): [string, Exported][] {
  const { checker } = compiler;
  // The checker does not give out the symbol of a CommonJS file.
  const module = checker.getSymbolAtLocation(file) ?? (file as { symbol?: TS.Symbol }).symbol;
  if (!module) return [];
  const named = (symbols: TS.Symbol[]): [string, Exported][] =>
    symbols.flatMap((symbol) => exportedOf(compiler, symbol).map((each): [string, Exported] => [symbol.name, each]));
  const assigned = module.exports?.get('export=' as TS.__String);
  if (!assigned) return named(checker.getExportsOfModule(module));
  return exportedOf(compiler, assigned).flatMap((whole): [string, Exported][] => {
    const isFunction = whole.type.getCallSignatures().length + whole.type.getConstructSignatures().length > 0;
    return isFunction ? [['default', whole]] : membersOf(compiler, whole);
  });
}
