import { expect, it } from '@jest/globals';
import { createNamer, defaultExportName, findByName, losesLetters, normalizeName, stemOf } from './names.js';

it.each([
  ['addNumbers', 'add_numbers'],
  ['  open-door.v2 ', 'open_door_v2'],
  ['getHTTPStatus', 'get_httpstatus'],
  ['__a__b__', 'a_b'],
  ['天气', 'fn'],
])('normalises %j to %j', (written, listed) => {
  expect(normalizeName(written)).toBe(listed);
});

it('knows when a name loses letters', () => {
  expect(['天气', 'café', 'cafe\u0301', '???'].map(losesLetters)).toEqual([true, true, true, true]);
  expect(['a-b', 'a b!', '_1'].map(losesLetters)).toEqual([false, false, false]);
});

it('finds a function as a model would say it, and never another one', () => {
  const written = { add_numbers: 'addNumbers', fn: '天气', fn_2: '下单', caf: 'café' };
  const find = (name: string) => findByName(new Map(Object.entries(written)), name, (each) => each);
  expect([' ADD_NUMBERS ', 'Add Numbers', '下单', 'fn', 'cafe\u0301'].map(find)).toEqual([
    'addNumbers',
    'addNumbers',
    '下单',
    '天气',
    'café',
  ]);
  expect(['???', '退款', 'cafè'].map(find)).toEqual([undefined, undefined, undefined]);
});

it('hands out each name once', () => {
  expect(['a', 'a', 'a_3', 'a', 'b'].map(createNamer(['b']))).toEqual(['a', 'a_2', 'a_3', 'a_4', 'b_2']);
});

it('names a default export after its file, unless it has a name of its own', () => {
  const stem = stemOf('src\\ai\\open-door.fn.ts');
  const names = ['', 'default_1', 'open_door_fn_default', 'unlock'].map((own) => defaultExportName(own, stem));
  expect(names).toEqual(['open-door', 'open-door', 'open-door', 'unlock']);
});
