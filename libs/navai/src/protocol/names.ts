export function normalizeName(name: string): string {
  const normalized = name
    .replace(/([a-z0-9])([A-Z])/g, '$1_$2')
    .replace(/[^a-zA-Z0-9]+/g, '_')
    .replace(/^_|_$/g, '')
    .toLowerCase();
  return normalized || 'fn';
}

/** Finds a function by a name as a model would say it. */
export function findByName<T>(byName: ReadonlyMap<string, T>, requested: string): T | undefined {
  return byName.get(requested.trim().toLowerCase()) ?? byName.get(normalizeName(requested));
}

/** Whether OpenAI accepts the name for a tool. */
export function isToolName(name: string): boolean {
  return /^[a-zA-Z0-9_-]{1,64}$/.test(name);
}

/** Returns a function that hands out each name once, adding `_2`, `_3`, … to one that is taken. */
export function createNamer(reserved: Iterable<string>): (name: string) => string {
  const taken = new Set(reserved);
  const lastSuffix = new Map<string, number>();
  return (name) => {
    let suffix = lastSuffix.get(name) ?? 1;
    let unique = name;
    while (taken.has(unique)) unique = `${name}_${++suffix}`;
    lastSuffix.set(name, suffix);
    taken.add(unique);
    return unique;
  };
}

export function stemOf(path: string): string {
  return path.replace(/^.*[\\/]/, '').replace(/(\.fn)?\.[^.]+$/, '');
}

/** The name of a default export. Compilers invent one for an anonymous export, and that does not count. */
export function defaultExportName(ownName: string, stem: string): string {
  const invented =
    /^(_?default(_?\d+)?|__vi\w*default__)?$/.test(ownName) ||
    normalizeName(ownName).replace(/(_fn)?_default\d*$/, '') === normalizeName(stem);
  return invented ? stem : ownName;
}
