import { RequestMethod } from '@nestjs/common';
import {
  HOST_METADATA,
  METHOD_METADATA,
  MODULE_PATH,
  PATH_METADATA,
  SSE_METADATA,
  VERSION_METADATA,
} from '@nestjs/common/constants.js';
import type { ApplicationConfig, ModulesContainer } from '@nestjs/core';
import type { RoutePathMetadata } from '@nestjs/core/router/interfaces/route-path-metadata.interface.js';
import { RoutePathFactory } from '@nestjs/core/router/route-path-factory.js';
import type { InstanceWrapper } from './container.js';

/** The paths under which Nest mounts a handler, once the app's prefix and versioning apply. */
export function mountedPaths(config: ApplicationConfig, method: RequestMethod, declared: RoutePathMetadata): string[] {
  const ofApp = { globalPrefix: config.getGlobalPrefix(), versioningOptions: config.getVersioning() };
  return new RoutePathFactory(config).create({ ...declared, ...ofApp }, method);
}

/** Where and how a controller's method is served. */
export interface DeclaredRoute {
  method: string;
  paths: string[];
  /** Undefined if the app has no versions, or the route serves them all. */
  version?: string;
  host?: unknown;
  isSse: boolean;
}

type VersionValue = RoutePathMetadata['methodVersion'];

const withSlash = (paths: string | string[]): string[] => [paths].flat().map((path) => path.replace(/^\/?/, '/'));

/** Undefined for a method that is no route. */
export function declaredRoute(
  { config, modules }: { config: ApplicationConfig; modules: ModulesContainer },
  { metatype: controller, host: module }: InstanceWrapper,
  handler: object,
): DeclaredRoute | undefined {
  const read = <T>(key: string, target: object | null | undefined): T | undefined =>
    target ? Reflect.getMetadata(key, target) : undefined;
  const methodPaths = read<string | string[]>(PATH_METADATA, handler);
  const method = read<RequestMethod>(METHOD_METADATA, handler);
  if (methodPaths === undefined || method === undefined) return undefined;

  const versioning = config.getVersioning();
  const methodVersion = read<VersionValue>(VERSION_METADATA, handler);
  const controllerVersion =
    versioning && (read<VersionValue>(VERSION_METADATA, controller) ?? versioning.defaultVersion);
  const modulePath =
    read<string>(MODULE_PATH + modules.applicationId, module?.metatype) ?? read<string>(MODULE_PATH, module?.metatype);
  const paths = withSlash(read<string | string[]>(PATH_METADATA, controller) ?? '/').flatMap((ctrlPath) =>
    withSlash(methodPaths).flatMap((methodPath) =>
      mountedPaths(config, method, { ctrlPath, methodPath, modulePath, methodVersion, controllerVersion }),
    ),
  );
  const versions = versioning ? [methodVersion || controllerVersion].flat() : [];
  return {
    method: RequestMethod[method],
    paths,
    version: versions.find((version) => typeof version === 'string'),
    host: read(HOST_METADATA, controller),
    isSse: !!read(SSE_METADATA, handler),
  };
}
