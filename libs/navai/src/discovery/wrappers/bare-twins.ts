import { definitionOf } from '../../protocol/defined-function.js';
import type { Callable } from '../../protocol/types.js';
import { classOf, metadataKeysOf } from '../export-metadata.js';
import { type InspectedExport, protectedDefinition } from './export-faults.js';
import { isHandWritten } from './inner-functions.js';

/** Returns the check for an export that is the bare function behind another export's protection. */
export function bareTwinsIn(all: InspectedExport[]): (one: InspectedExport) => string | undefined {
  // Each gives the export that shows the protection. A wrapper's helpers are among `behind`, and others may share them.
  const originals = new Map<Callable, string>();
  const behind = new Map<Callable, string>();
  for (const { entry, wrapped, called } of all) {
    const { fn, source } = entry;
    for (const { original } of [...wrapped, ...called].flatMap(protectedDefinition)) {
      if (!originals.has(original)) originals.set(original, source);
    }
    const definition = definitionOf(fn);
    if (metadataKeysOf(fn).length > 0 || [fn, ...wrapped].flatMap(protectedDefinition).length > 0) {
      if (definition && protectedDefinition(fn).length > 0) originals.set(definition.original, source);
      for (const inner of wrapped) behind.set(inner, source);
    }
    const type = classOf(entry);
    if (type && metadataKeysOf(type).length > 0) originals.set(fn, source);
  }

  return ({ entry, wrapped }) => {
    const { fn } = entry;
    // A second definition, or decorators of its own, say that this way in is meant.
    if (definitionOf(fn) || [fn, classOf(entry) ?? fn].some((own) => metadataKeysOf(own).length > 0)) return undefined;
    const candidates = isHandWritten(entry) ? [fn] : [fn, ...wrapped];
    const twin = candidates.map((each) => originals.get(each)).find(Boolean) ?? behind.get(fn);
    if (twin === undefined) return undefined;
    return `it runs the same function as ${twin}, without its protection. Do not export it, or start its name with _.`;
  };
}
