export type { NavaiFunctionModuleLoaders } from '../protocol/types.js';
export { loadNavaiFunctions } from './functions.js';
export { createNavaiClient } from './navai-client.js';
export type {
  NavaiCallResult,
  NavaiClient,
  NavaiClientOptions,
  NavaiConfirmRequest,
  NavaiFrontendContext,
  NavaiRoute,
  NavaiTool,
} from './types.js';
