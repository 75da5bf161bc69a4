const loosely = (key: string): string => key.replace(/[\s_-]/g, '').toLowerCase();

const spellings = new WeakMap<object, Map<string, string | undefined>>();

/** The one field that a key spells another way, as `part_amount` does `partAmount`. */
export function fieldMeantBy(key: string, fields: object): string | undefined {
  let known = spellings.get(fields);
  if (!known) {
    spellings.set(fields, (known = new Map()));
    for (const name of Object.keys(fields)) known.set(loosely(name), known.has(loosely(name)) ? undefined : name);
  }
  return known.get(loosely(key));
}
