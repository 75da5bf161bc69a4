import type * as ClassValidator from 'class-validator';
import { isNotInstalled } from '../../protocol/thrown.js';
import type { Constructor } from '../../protocol/types.js';

interface TransformerRule {
  options?: { name?: string; groups?: string[]; toPlainOnly?: boolean; discriminator?: object };
}
export interface TransformRule extends TransformerRule {
  transformFn(params: { value: unknown; key: string; obj: object; type: number; options: object }): unknown;
}

/** class-transformer's record of its decorators. It has no public one. */
export interface TransformerStorage {
  findTypeMetadata(type: Constructor, key: string): (TransformerRule & { typeFunction?(): unknown }) | undefined;
  findExposeMetadata(type: Constructor, key: string): TransformerRule | undefined;
  findExcludeMetadata(type: Constructor, key: string): TransformerRule | undefined;
  getStrategy(type: Constructor): 'excludeAll' | 'exposeAll' | 'none';
  findTransformMetadatas(type: Constructor, key: string, direction: number): TransformRule[];
}

export const PLAIN_TO_CLASS = 0;

// Both libraries are optional and slow to load. The literal names and `catch` are for apps' bundlers.

export async function loadClassValidator(): Promise<typeof ClassValidator | undefined> {
  try {
    return await import('class-validator');
  } catch (error) {
    return ifNotInstalled(error);
  }
}

export async function loadTransformerStorage(): Promise<TransformerStorage | undefined> {
  class Probe {}
  try {
    (await import('class-transformer')).Exclude()(Probe.prototype, 'probe');
  } catch (error) {
    return ifNotInstalled(error);
  }
  // A bundler may have picked either build of the package, and each has its own storage.
  const builds = [
    () => import('class-transformer/cjs/storage.js' as string).catch(() => undefined),
    () => import('class-transformer/esm5/storage.js' as string).catch(() => undefined),
  ];
  for (const load of builds) {
    const storage: TransformerStorage | undefined = (await load())?.defaultMetadataStorage;
    if (storage?.findExcludeMetadata(Probe, 'probe')) return storage;
  }
  throw new Error("class-transformer's decorators cannot be read. Keep that package out of the bundle");
}

function ifNotInstalled(error: unknown): undefined {
  if (isNotInstalled(error)) return undefined;
  throw error;
}
