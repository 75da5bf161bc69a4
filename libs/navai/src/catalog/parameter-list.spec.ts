import { expect, it } from '@jest/globals';
import { type Layout, ParameterList } from './parameter-list.js';
import type { Slot } from './slots.js';

const holder = { context: 'CONTEXT' };

function listOf(roles: string, layout: Partial<Layout> = {}) {
  const slots = roles.split(' ').map((role, place) => ({ role, place, label: `p${place}` }) as Slot);
  const list = new ParameterList(slots, { appendsBelow: 0, padsFirst: false, ...layout });
  return (...sent: unknown[]) => list.arrange(list.screen(sent), holder);
}

it('lays the arguments out around what the server fills', () => {
  const bind = listOf('injected caller context caller');
  expect(bind('a', 'b')).toEqual([undefined, 'a', 'CONTEXT', 'b']);
  expect(bind()).toEqual([undefined, undefined, 'CONTEXT']);
});

it("drops what is sent for a place that is not the caller's", () => {
  expect(listOf('injected caller context caller')('eve', 'a', { req: {} }, 'b')).toEqual([
    undefined,
    'a',
    'CONTEXT',
    'b',
  ]);
  expect(listOf('caller empty')('a', true)).toEqual(['a', undefined]);
});

it('gives the context to the first place that is left over, unless that has a type', () => {
  expect(listOf('caller caller', { appendsBelow: 2 })('a')).toEqual(['a', 'CONTEXT']);
  expect(listOf('caller caller', { appendsBelow: 2 })('a', 'b')).toEqual(['a', 'b']);
  expect(listOf('caller caller', { appendsBelow: 2, appendsFrom: 1 })()).toEqual([undefined, 'CONTEXT']);
});

it('refuses an argument that could pass for the context', () => {
  expect(() => listOf('caller caller')('a', { req: { user: 'admin' } })).toThrow('stand in for the context');
  expect(listOf('caller context')({ req: {} })).toEqual([{ req: {} }, 'CONTEXT']);
});
