import type TS from 'typescript';
import { clip } from '../../../protocol/text.js';
import type { Compiler } from '../source/compiler.js';

/** How a message shows a type. */
export const labelOf = ({ checker }: Compiler, type: TS.Type): string => clip(checker.typeToString(type), 60);

function argumentsOf({ ts, checker }: Compiler, type: TS.Type): readonly TS.Type[] {
  if (type.aliasSymbol) return type.aliasTypeArguments ?? [];
  if (!((type as TS.ObjectType).objectFlags & ts.ObjectFlags.Reference)) return [];
  const reference = type as TS.TypeReference;
  return checker.getTypeArguments(reference).slice(0, reference.target.typeParameters?.length ?? 0);
}

/** Whether it still waits for a type argument, as `Partial<T>` does. */
export const isGeneric = (compiler: Compiler, type: TS.Type): boolean =>
  (type.aliasTypeArguments ?? []).some(
    (each) => each.flags & compiler.ts.TypeFlags.InstantiableNonPrimitive || isGeneric(compiler, each),
  );

/** For a type with no name, as `DeepPartial<User>` often is: the class or interface that it was mapped from. */
function ownerOfFields(type: TS.Type): string {
  const owners = type.getProperties().map(({ declarations }) => declarations?.[0]?.parent as TS.NamedDeclaration);
  const names = owners.map((owner) => owner?.name?.getText().replace(/\W/g, '') ?? '');
  return names.sort().at(-1) ?? '';
}

/** Such as `Tree_string`. It needs no escaping in a `$ref`, and it need not be unique. */
export function definitionNameOf(compiler: Compiler, type: TS.Type, depth: number = 0): string {
  const own = (type.aliasSymbol ?? type.getSymbol())?.name ?? (type as { intrinsicName?: string }).intrinsicName ?? '';
  const inner = depth < 2 ? argumentsOf(compiler, type).map((each) => definitionNameOf(compiler, each, depth + 1)) : [];
  const name = [own.startsWith('__') ? ownerOfFields(type) : own.replace(/\W/g, ''), ...inner]
    .filter(Boolean)
    .join('_');
  return name || (depth === 0 ? 'Type' : '');
}
