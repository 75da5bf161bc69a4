import type { NavaiInputIssue } from '../../protocol/wire.js';

type Token = string | { name: string; isWildcard: boolean };

/** One way to write a route's path, with no optional part left in it. */
export interface PathTemplate {
  /** As it was declared. */
  source: string;
  tokens: Token[];
  names: string[];
}

// Express's and Fastify's syntax, and the wildcards of Express 4 that Nest converts.
const TOKEN =
  /\\(?<escaped>.)|(?<colon>::)|:(?<param>[\p{ID_Continue}$]+|"[^"]+")(?:\((?:[^()]|\([^()]*\))*\))?|(?:\*|\(\.\*\))(?<wildcard>[\p{ID_Continue}$]*)|[^\\:*(]+|./gu;
const OPTIONAL = /(?<!\\|\([^)]*)\{([^{}]*)\}|(\/:\w+)\?/;

function withoutOptionals(path: string): string[] {
  const match = OPTIONAL.exec(path);
  if (!match) return [path];
  return [match[1] ?? match[2], ''].flatMap((part) => withoutOptionals(path.replace(OPTIONAL, () => part)));
}

export function templatesOf(source: string): PathTemplate[] {
  return withoutOptionals(source).map((path) => {
    const tokens = [...path.matchAll(TOKEN)].map(
      ({ 0: text, groups: { escaped, colon, param, wildcard } = {} }): Token => {
        if (param !== undefined) return { name: param.replaceAll('"', ''), isWildcard: false };
        if (wildcard !== undefined) return { name: wildcard || 'path', isWildcard: true };
        return escaped ?? (colon ? ':' : text.replace(/[^ -~]+| /g, encodeURIComponent));
      },
    );
    return { source, tokens, names: tokens.flatMap((token) => (typeof token === 'string' ? [] : token.name)) };
  });
}

// A browser or a proxy would resolve the dots, and a lone surrogate has no encoding.
const isSegment = (text: string): boolean => !/^\.{0,2}$|\p{Surrogate}/u.test(text);

/** The path with each value as a value, whatever it holds. */
export function fillTemplate(
  { tokens }: PathTemplate,
  values: Record<string, string>,
  issues: NavaiInputIssue[],
): string {
  const pieces = tokens.map((token) => {
    if (typeof token === 'string') return token;
    const segments = token.isWildcard ? values[token.name].split('/') : [values[token.name]];
    if (segments.every(isSegment)) return segments.map(encodeURIComponent).join('/');
    issues.push({ path: token.name, message: 'is part of a URL, so it cannot be empty, "." or ".."' });
    return '';
  });
  return pieces.join('') || '/';
}
