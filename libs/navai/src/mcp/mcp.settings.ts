import type { NavaiMcpOptions } from './mcp.options.js';

const LOOPBACK_ORIGIN = /^https?:\/\/(localhost|127\.0\.0\.1|\[::1\])(:\d+)?$/;
// None of what a router reads as a pattern.
const PLAIN_PATH = /^[\w.~/-]+$/;

type Rule = [isValid: (value: unknown) => boolean, wanted: string];

const matches = (pattern: RegExp) => (value: unknown) => typeof value === 'string' && pattern.test(value);
const listOf = (isValid: Rule[0]) => (value: unknown) => Array.isArray(value) && value.every(isValid);

function isSecureUrl(value: unknown): value is string {
  if (!matches(/^[^\s?#@"]+$/)(value) || !URL.canParse(value as string)) return false;
  const { protocol, origin } = new URL(value as string);
  return protocol === 'https:' || LOOPBACK_ORIGIN.test(origin);
}

const SECURE_URL = 'https (or http on localhost), with no query or fragment';
const RULES: Record<keyof NavaiMcpOptions, Rule> = {
  path: [matches(PLAIN_PATH), 'a path with no parameters, such as "/mcp"'],
  name: [matches(/\S/), 'a text'],
  version: [matches(/\S/), 'a text, such as "1.0.0"'],
  decorators: [listOf((each) => typeof each === 'function'), 'a list of decorators, such as [UseGuards(MyGuard)]'],
  imports: [Array.isArray, 'a list of modules'],
  allowedOrigins: [
    listOf(matches(/^[a-z][a-z\d+.-]*:\/\/[^\s/?#*@]+$/i)),
    'a list of origins with no path or wildcard, such as ["https://app.example.com"]',
  ],
  authorizationServers: [
    (value) => listOf(isSecureUrl)(value) && (value as unknown[]).length > 0,
    `a list of one or more issuer URLs: ${SECURE_URL}`,
  ],
  resource: [
    (value) => isSecureUrl(value) && PLAIN_PATH.test(new URL(value).pathname),
    `the server's public URL: ${SECURE_URL}`,
  ],
  // OAuth's own grammar, which also keeps a scope inside its quotes in a header.
  scopes: [listOf(matches(/^[!#-[\]-~]+$/)), 'a list of OAuth scopes, with no spaces or quotes'],
};

function check(options: NavaiMcpOptions): void {
  const fail = (problem: string): never => {
    throw new Error(`NavaiMcpModule.forRoot(): ${problem}`);
  };
  for (const [name, value] of Object.entries(options)) {
    if (name === 'guards') fail('it takes no "guards". Those of NavaiModule apply; add others as decorators.');
    if (!Object.hasOwn(RULES, name)) fail(`there is no option "${name}". It takes ${Object.keys(RULES).join(', ')}.`);
    const [isValid, wanted] = RULES[name as keyof NavaiMcpOptions];
    if (value !== undefined && !isValid(value)) fail(`${name} must be ${wanted}.`);
  }
  if ((options.resource ?? options.scopes) && !options.authorizationServers)
    fail('resource and scopes have no effect without authorizationServers. Add it, or leave them out.');
}

/** The module's options, checked, with the defaults applied. */
export class McpSettings {
  readonly path: string;
  readonly serverInfo: { name: string; version: string };
  readonly decorators: readonly MethodDecorator[];
  private readonly origins?: Set<string>;

  constructor(readonly options: NavaiMcpOptions) {
    check(options);
    const { path = '/navai/mcp', name = 'navai', version = '1.0.0', decorators = [], allowedOrigins } = options;
    this.path = path;
    this.serverInfo = { name, version };
    this.decorators = decorators;
    this.origins = allowedOrigins && new Set(allowedOrigins.map((origin) => origin.toLowerCase()));
  }

  /** Never by comparing it with `Host`: after DNS rebinding, the two agree. */
  allowsOrigin(origin: string, isProduction: boolean): boolean {
    return this.origins ? this.origins.has(origin.toLowerCase()) : !isProduction && LOOPBACK_ORIGIN.test(origin);
  }
}
