import type { ExecutionContext } from '@nestjs/common';
import { CUSTOM_ROUTE_ARGS_METADATA, ROUTE_ARGS_METADATA } from '@nestjs/common/constants.js';
import { RouteParamtypes } from '@nestjs/common/enums/route-paramtypes.enum.js';

/** A parameter with one of Nest's decorators, or with one made by `createParamDecorator`. */
export interface RouteArgument {
  kind: 'custom' | 'request' | 'body' | 'query' | 'param' | 'file' | 'other';
  index: number;
  data?: string;
  pipes?: unknown[];
  /** From Nest 12. */
  schema?: unknown;
  factory?(data: unknown, context: ExecutionContext): unknown;
}

const KINDS: Record<string, RouteArgument['kind']> = {
  [RouteParamtypes.REQUEST]: 'request',
  [RouteParamtypes.BODY]: 'body',
  [RouteParamtypes.QUERY]: 'query',
  [RouteParamtypes.PARAM]: 'param',
  [RouteParamtypes.FILE]: 'file',
  [RouteParamtypes.FILES]: 'file',
};

export function routeArguments(type: object, key: string): RouteArgument[] {
  const declared: Record<string, RouteArgument> = Reflect.getMetadata(ROUTE_ARGS_METADATA, type, key) ?? {};
  return Object.entries(declared).map(([id, argument]) => ({
    ...argument,
    kind: id.includes(CUSTOM_ROUTE_ARGS_METADATA) ? 'custom' : (KINDS[id.split(':')[0]] ?? 'other'),
  }));
}
