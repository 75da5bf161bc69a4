// To the checker, `type Email = string` is just `string`, and the alias's @format is lost. So the text that it reads
// gives such an alias a brand, which it then carries through unions, arrays, generics and mapped types.
import type TS from 'typescript';
import type { TypeScript } from '../../typescript.js';
import { KEYWORDS } from './comment-parser.js';
import { commentBefore } from './comments.js';
import { findAll } from './compiler.js';

export const BRAND = '~navai';

const HAS_TAG = new RegExp(`@(${KEYWORDS.join('|')})\\b`);
// On one line, so that every line keeps its number.
const BRANDED = ` extends infer Each ? Each extends null | undefined ? Each : Each & { '${BRAND}'?: never } : never`;

export function brandTaggedAliases(
  ts: TypeScript,
  text: string,
  parse: (text: string) => TS.SourceFile,
): TS.SourceFile {
  const file = parse(text);
  if (!HAS_TAG.test(text)) return file;
  const tagged = findAll(file, ts.isTypeAliasDeclaration).filter(
    (alias) => commentBefore(ts, alias, text)?.tags.length,
  );
  if (tagged.length === 0) return file;
  const brand = (source: string, { type: { pos, end } }: TS.TypeAliasDeclaration): string =>
    `${source.slice(0, pos)} (${source.slice(pos, end)})${BRANDED}${source.slice(end)}`;
  return parse(tagged.reduceRight(brand, text));
}

/** The alias that this part of an intersection is the brand of. */
export function aliasBrandedBy(ts: TypeScript, part: TS.Type): TS.TypeAliasDeclaration | undefined {
  const symbol = part.getSymbol();
  if (!symbol?.members?.has(BRAND as TS.__String)) return undefined;
  return ts.findAncestor(symbol.declarations?.[0], ts.isTypeAliasDeclaration);
}
