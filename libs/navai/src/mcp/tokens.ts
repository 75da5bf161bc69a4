/** `NavaiCore`, once the boot has checked that `NavaiModule` is there. */
export const CORE = 'nestjs-navai:mcp-core';
export const SDK = 'nestjs-navai:mcp-sdk';
/** The route as guards see it. */
export const MCP_ROUTE = 'nestjs-navai:mcp-route';
