import { expect, it } from '@jest/globals';
import { withoutTokens } from './without-tokens.js';

it('cuts tokens at any depth, and leaves the original alone', () => {
  const sent = { when: new Date(0), list: [{ confirmation_token: 't', id: 1 }, '{"confirmation_token":"t"}'] };
  expect(withoutTokens(sent)).toEqual({ when: new Date(0), list: [{ id: 1 }, '[redacted]'] });
  expect(sent.list[0]).toHaveProperty('confirmation_token');
});

it('survives a cycle, and a body too deep for the stack', () => {
  const shared = { id: 1 };
  const loop: any = { a: shared, b: shared };
  loop.self = loop;
  expect(withoutTokens(loop)).toEqual({ a: shared, b: shared });
  expect(withoutTokens(JSON.parse('['.repeat(40_000) + ']'.repeat(40_000)))).toHaveLength(1);
});
