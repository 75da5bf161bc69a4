import { expect, it } from '@jest/globals';
import { fillTemplate, templatesOf } from './path-template.js';

function fill(source: string, values: Record<string, string>) {
  const issues = [];
  const path = fillTemplate(templatesOf(source)[0], values, issues);
  return issues.length > 0 ? undefined : path;
}

it.each([
  ['/a/:id{/:part}', [['id', 'part'], ['id']]],
  ['/a/:id?', [['id'], []]],
  ['/a/:id(^\\d{2}$)', [['id']]],
  ['/a/*', [['path']]],
  ['/a::b/\\:c', [[]]],
])('finds the parameters of %s', (source, names) => {
  expect(templatesOf(source).map((template) => template.names)).toEqual(names);
});

it('keeps a value a value', () => {
  expect(fill('/a/:id', { id: '../b?c#%2e' })).toBe('/a/..%2Fb%3Fc%23%252e');
  expect(fill('/a/*rest', { rest: 'b c/d' })).toBe('/a/b%20c/d');
  for (const id of ['', '.', '..', '\ud800']) expect(fill('/a/:id', { id })).toBeUndefined();
  for (const rest of ['b/../c', 'b//c']) expect(fill('/a/*rest', { rest })).toBeUndefined();
});
