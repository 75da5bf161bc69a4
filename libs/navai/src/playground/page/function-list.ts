import { findByName } from '../../protocol/names.js';
import type { ListedFunction } from '../../protocol/wire.js';
import { byId, element } from './dom.js';
import { showFunction } from './function-panel.js';

const search = byId<HTMLInputElement>('search');
let functions = new Map<string, ListedFunction>();
let selected: ListedFunction | undefined;

function render(): void {
  const words = search.value.toLowerCase().split(/\s+/);
  const shown = [...functions.values()].filter(({ name, description, source }) =>
    words.every((word) => `${name} ${description} ${source}`.toLowerCase().includes(word)),
  );
  const items = shown.map(({ name, source }) => {
    const onclick = (): void => {
      selectFunction(name);
      byId('function').focus();
    };
    const properties = {
      type: 'button',
      title: source,
      onclick,
      ariaCurrent: String(name === selected?.name),
    } as const;
    return element('li', {}, element('button', properties, element('code', {}, name), element('small', {}, source)));
  });
  byId('functions').replaceChildren(...items);
  byId('count').textContent = `${shown.length} of ${functions.size} functions`;
}

search.addEventListener('input', render);

/** Says whether there is such a function. */
export function selectFunction(name: string): boolean {
  const found = findByName(functions, name);
  if (!found) return false;
  showFunction((selected = found));
  render();
  return true;
}

export function setFunctions(items: ListedFunction[]): void {
  functions = new Map(items.map((item) => [item.name, item]));
  showFunction((selected = functions.get(selected?.name ?? '') ?? items[0]));
  render();
}
