export type Callable = (...args: unknown[]) => unknown;
export type Constructor<T = object> = new (...args: never[]) => T;

export type NavaiFunctionPayload = Record<string, unknown>;

/** Path → import function, as `import.meta.glob` gives, or the same as a list. */
export type NavaiFunctionModuleLoaders =
  Record<string, () => unknown> | readonly { modulePath: string; loader: () => unknown }[];

/** A function from `loadNavaiFunctions`. */
export interface NavaiLoadedFunction<Context = object> {
  name: string;
  /** The name as its author wrote it, if `name` has lost letters. */
  writtenName?: string;
  description: string;
  source: string;
  run(payload: NavaiFunctionPayload | null | undefined, context: Context): Promise<unknown>;
}

/** What `loadNavaiFunctions` resolves to. */
export interface NavaiFunctionsRegistry<Context = object> {
  byName: Map<string, NavaiLoadedFunction<Context>>;
  ordered: NavaiLoadedFunction<Context>[];
  warnings: string[];
}

/** The arguments that a caller chose. */
export interface CallerArguments {
  args: unknown[];
  constructorArgs: unknown[];
}

/** One callable thing in a module. */
export interface ExportedFunction {
  name: string;
  /** The name before it was normalised. */
  writtenName: string;
  /** The name of the export, method or member. */
  key: string;
  description: string;
  source: string;
  fn: Callable;
  /** Set for a class method. */
  method?: { type: Constructor; key: string };
  /** The object that the function is a member of, if any. */
  owner?: object;
  invoke(args: unknown[], constructorArgs: unknown[]): unknown;
}
