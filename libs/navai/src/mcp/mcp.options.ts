import type { ModuleMetadata } from '@nestjs/common';

export interface NavaiMcpOptions {
  /**
   * Where the server is. The app's global prefix goes before it.
   * @default '/navai/mcp'
   */
  path?: string;
  /**
   * What clients call the server.
   * @default 'navai'
   */
  name?: string;
  /**
   * The version of your server, as clients are told it.
   * @default '1.0.0'
   */
  version?: string;
  /** Method decorators for the route, such as `Public()` or `UseGuards(ThrottlerGuard)`. None by default. */
  decorators?: readonly MethodDecorator[];
  /** The modules that the guards in `decorators` depend on. None by default. */
  imports?: ModuleMetadata['imports'];
  /**
   * The web pages that may call, such as `'https://app.example.com'`. A request with no `Origin` always may.
   * @default pages on localhost, and in production none
   */
  allowedOrigins?: readonly string[];
  /** The issuers of the OAuth tokens that your guards accept. Clients are sent there to sign in. None by default. */
  authorizationServers?: readonly string[];
  /**
   * The server's public URL, for `authorizationServers`. Set it if a proxy changes the scheme, the host or the path.
   * @default the URL of the request
   */
  resource?: string;
  /** The OAuth scopes that clients should ask for. None by default. */
  scopes?: readonly string[];
}
