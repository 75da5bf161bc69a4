import type TS from 'typescript';
import { messageOf } from '../../../protocol/thrown.js';
import type { Tag } from '../source/comment-parser.js';
import type { PlacedComment } from '../source/comments.js';
import { type Compiler, isInPackage } from '../source/compiler.js';
import { literalOf } from '../source/values.js';
import type { Converter } from './converter.js';
import type { Draft, Place } from './draft.js';

const FORMATS = ['date', 'date-time', 'time', 'email', 'uri', 'uuid', 'hostname', 'ipv4', 'ipv6'];

const kindFor = ({ name }: Tag): string => (name === 'minimum' || name === 'maximum' ? 'number' : 'string');

function checkedPattern(text: string): string {
  if (!text) throw new Error('Give it a regular expression.');
  try {
    new RegExp(text, 'u');
    return text;
  } catch (cause) {
    throw new Error(`Make it valid with the u flag (${messageOf(cause).replace(/^.*: /, '')}).`, { cause });
  }
}

/** Throws the fix. */
function valueOf(tag: Tag): string | number {
  const { name, text } = tag;
  const [word] = text.split(/\s/);
  if (name === 'pattern') return checkedPattern(text);
  if (name === 'format') {
    if (FORMATS.includes(word)) return word;
    throw new Error(`The formats are ${FORMATS.join(', ')}.`);
  }
  const number = word ? Number(word) : NaN;
  if (kindFor(tag) === 'number' ? Number.isFinite(number) : Number.isInteger(number) && number >= 0) return number;
  throw new Error(kindFor(tag) === 'number' ? 'Give it a number.' : 'Give it a whole number, 0 or more.');
}

/** Puts the keyword on each branch or item that it fits. Undefined if there is none. */
function constrain(draft: Draft, tag: Tag, value: string | number): Draft | undefined {
  if (draft.anyOf) {
    const branches = draft.anyOf.map((branch) => constrain(branch, tag, value));
    return branches.some(Boolean) ? { ...draft, anyOf: draft.anyOf.map((old, at) => branches[at] ?? old) } : undefined;
  }
  if (draft.items && !draft.prefixItems) {
    const items = constrain(draft.items, tag, value);
    return items && { ...draft, items };
  }
  if (draft['x-navai-date']) return tag.name === 'format' && /^date/.test(String(value)) ? draft : undefined;
  if (draft.type !== kindFor(tag)) return undefined;
  const result: Draft = { ...draft, [tag.name]: value };
  const isEmpty =
    Number(result.minimum) > Number(result.maximum) || Number(result.minLength) > Number(result.maxLength);
  if (isEmpty) throw new Error('It leaves no value between the two bounds. Correct one.');
  return result;
}

/** Adds the description and the tags. Where two comments say the same thing, the earlier one wins. */
export function withComments(converter: Converter, draft: Draft, place: Place, comments: PlacedComment[]): Draft {
  const tags = comments.flatMap(({ tags: own, node }) => own.map((tag) => ({ ...tag, node })));
  let result = draft;
  for (const tag of tags.filter(({ name }, index) => tags.findIndex((each) => each.name === name) === index)) {
    try {
      const constrained = constrain(result, tag, valueOf(tag));
      if (!constrained && !place.isRetyped)
        throw new Error(`It is for a ${kindFor(tag)}, or a list of them. Remove it.`);
      result = constrained ?? result;
    } catch (error) {
      const at = { ...place, node: tag.node };
      const has = `has "${`@${tag.name} ${tag.text}`.trim()}", which cannot be enforced.`;
      // Nobody can correct the comments of a package.
      if (isInPackage(tag.node)) converter.note('unchecked', at, has);
      else converter.note('error', at, `${has} ${messageOf(error)}`);
    }
  }
  const description = comments.find(({ summary }) => summary)?.summary;
  return description ? { ...result, description } : result;
}

export function withDefault(compiler: Compiler, draft: Draft, initializer: TS.Node | undefined): Draft {
  const value = initializer && literalOf(compiler, { node: initializer });
  // A null would be an implicit `any` in the file, for an app that has no strictNullChecks.
  return value === undefined || /\bnull\b/.test(JSON.stringify(value)) ? draft : { ...draft, default: value };
}
