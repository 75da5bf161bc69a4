import type TS from 'typescript';
import { commentsOf, type PlacedComment } from '../source/comments.js';
import { compareText, type Compiler, membersOf } from '../source/compiler.js';
import { aliasBrandedBy } from '../source/tagged-aliases.js';
import type { Converter } from './converter.js';
import { type Draft, type Place, Unsendable } from './draft.js';
import { withComments } from './keywords.js';
import { memberOf } from './members.js';
import { inWrittenOrder, positionOf } from './written-type.js';

/** The members of a union that the same tagged aliases hold, outermost alias first. */
interface Group {
  comments: PlacedComment[];
  types: TS.Type[];
}

const KIND_ORDER = ['string', 'number', 'boolean', 'array', 'object', undefined, 'null'];

function groupsOf({ ts }: Compiler, types: TS.Type[]): Group[] {
  const groups = new Map<string, Group>();
  for (const type of types) {
    const parts = type.isIntersection() ? type.types : [type];
    const aliases = parts.flatMap((part) => aliasBrandedBy(ts, part) ?? []).reverse();
    const key = aliases.map(positionOf).join();
    // Only a field takes an alias's summary, or `Email | null` would say it twice.
    const comments = commentsOf(ts, aliases).map((comment) => ({ ...comment, summary: undefined }));
    if (!groups.has(key)) groups.set(key, { comments, types: [] });
    groups.get(key)?.types.push(type);
  }
  return [...groups.values()];
}

// The checker orders a union by when it first met each member, which an edit anywhere can change.
const keyOf = (draft: Draft): string =>
  KIND_ORDER.indexOf(draft.type) +
  JSON.stringify(draft, (key, value) =>
    key === '$ref' && value.isLenient !== undefined
      ? positionOf(value.type.symbol?.declarations?.[0]) + value.name
      : value,
  );

function anyOf(drafts: Draft[]): Draft {
  const branches = drafts.flatMap((draft) => draft.anyOf ?? [draft]);
  if (branches.some((branch) => Object.keys(branch).length === 0)) return {};
  const keyed = branches.map((branch) => ({ branch, key: keyOf(branch) })).sort((a, b) => compareText(a.key, b.key));
  // Two instances of one generic type can share a key, so only a draft without references is a sure twin.
  const distinct = keyed.filter(({ key }, index) => key !== keyed[index - 1]?.key || key.includes('"$ref"'));
  return distinct.length === 1 ? distinct[0].branch : { anyOf: distinct.map(({ branch }) => branch) };
}

/** Gathers the literals of each kind into one branch. */
function withEnums(compiler: Compiler, drafts: Draft[], type: TS.Type, place: Place): Draft[] {
  const others = drafts.filter((draft) => !('const' in draft));
  const enums = ['string', 'number', 'boolean'].flatMap((kind): Draft[] => {
    const values = [
      ...new Set(drafts.flatMap((draft) => (draft.type === kind && 'const' in draft ? [draft.const] : []))),
    ];
    const isCovered = others.some((draft) => draft.type === kind && Object.keys(draft).length === 1);
    if (values.length === 0 || isCovered) return [];
    if (values.length === 1) return [{ type: kind, const: values[0] }];
    if (kind === 'boolean') return [{ type: kind }];
    const written = [place.written, ...(type.aliasSymbol?.declarations ?? [])];
    return [{ type: kind, enum: inWrittenOrder(compiler, values as (string | number)[], written) }];
  });
  return [...enums, ...others];
}

/** Any type, as the choice among those of its members that JSON can carry. */
export function alternativesOf(converter: Converter, type: TS.Type, place: Place): Draft {
  const { compiler } = converter;
  const { VoidLike, Never } = compiler.ts.TypeFlags;
  const members = membersOf(type).filter(({ flags }) => !(flags & (VoidLike | Never)));
  const drafts: Draft[] = [];
  let failure: Unsendable | undefined;
  for (const { comments, types } of groupsOf(compiler, members)) {
    const sendable: Draft[] = [];
    for (const member of types) {
      const result = converter.attempt(() => memberOf(converter, member, place));
      if (!(result instanceof Unsendable)) sendable.push(result);
      else if (result.what !== 'never') failure ??= result;
    }
    if (sendable.length === 0) continue;
    drafts.push(withComments(converter, anyOf(withEnums(compiler, sendable, type, place)), place, comments));
  }
  // That a callback may also be null does not make it sendable.
  if (failure && drafts.every((draft) => draft.type === 'null')) throw failure;
  if (drafts.length === 0) throw new Unsendable(place, 'never');
  return drafts.length === 1 ? drafts[0] : anyOf(drafts);
}
