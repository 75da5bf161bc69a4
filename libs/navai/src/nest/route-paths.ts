import type { RequestMethod } from '@nestjs/common';
import type { ApplicationConfig } from '@nestjs/core';
import type { RoutePathMetadata } from '@nestjs/core/router/interfaces/route-path-metadata.interface.js';
import { RoutePathFactory } from '@nestjs/core/router/route-path-factory.js';

/** The paths under which Nest mounts a handler, once the app's prefix and versioning apply. */
export function mountedPaths(config: ApplicationConfig, method: RequestMethod, declared: RoutePathMetadata): string[] {
  const ofApp = { globalPrefix: config.getGlobalPrefix(), versioningOptions: config.getVersioning() };
  return new RoutePathFactory(config).create({ ...declared, ...ofApp }, method);
}
