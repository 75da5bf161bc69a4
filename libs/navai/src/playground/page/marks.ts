import type { ListedFunction } from '../../protocol/wire.js';
import { element } from './dom.js';

const MEANINGS = {
  route: 'It is a route of a controller.',
  confirm: 'It asks before it runs.',
  once: 'A repeated call runs only once.',
  background: 'The conversation goes on while it runs.',
  unchecked: 'It has a parameter that nothing checks.',
};

export const marksOf = (fn: ListedFunction): HTMLElement[] =>
  Object.entries(MEANINGS)
    .filter(([flag]) => fn[flag as keyof typeof MEANINGS])
    .map(([flag, title]) => element('span', { className: `mark ${flag}`, title }, flag));
