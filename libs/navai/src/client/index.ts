export type { NavaiFunctionModuleLoaders } from '../protocol/types.js';
export { defineNavaiFunction, type NavaiFrontendFunctionOptions } from './frontend/define.js';
export { loadNavaiFunctions } from './frontend/functions.js';
export { createNavaiClient } from './navai-client.js';
export type {
  NavaiCallResult,
  NavaiClient,
  NavaiClientOptions,
  NavaiConfirmRequest,
  NavaiFrontendContext,
  NavaiProgress,
  NavaiRoute,
  NavaiTool,
} from './types.js';
