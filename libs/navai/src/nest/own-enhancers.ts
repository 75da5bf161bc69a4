// Global enhancers of this library's own, which go ahead of the app's on its routes and never run on a function.

const own = new WeakSet<object>();

/** `globals` is the live list of `ApplicationConfig`. It must be changed before Nest registers the routes. */
export function putFirst<T extends object>(globals: T[], enhancer: T): void {
  own.add(enhancer);
  if (!globals.includes(enhancer)) globals.unshift(enhancer);
}

export const isOfTheApp = (enhancer: unknown): boolean => !!enhancer && !own.has(enhancer as object);
