export type { NavaiMcpOptions } from './mcp.options.js';
export { NavaiMcpModule } from './navai-mcp.module.js';
