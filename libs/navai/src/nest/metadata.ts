// What Nest's decorators wrote on a class or a method.
import 'reflect-metadata';
import {
  CONTROLLER_WATERMARK,
  EXCEPTION_FILTERS_METADATA,
  GUARDS_METADATA,
  INJECTABLE_WATERMARK,
  INTERCEPTORS_METADATA,
  PARAMTYPES_METADATA,
  PATH_METADATA,
  PIPES_METADATA,
  VERSION_METADATA,
} from '@nestjs/common/constants.js';

const ENHANCER_KEYS = {
  guard: GUARDS_METADATA,
  interceptor: INTERCEPTORS_METADATA,
  pipe: PIPES_METADATA,
  filter: EXCEPTION_FILTERS_METADATA,
};

/** The enhancers of one kind, such as the guards of a class and then of its method. */
export function enhancersOf(kind: keyof typeof ENHANCER_KEYS, ...targets: object[]): unknown[] {
  return targets.flatMap((target) => Reflect.getMetadata(ENHANCER_KEYS[kind], target) ?? []);
}

/** Adds the metadata of one function to another's. Enhancers add up; otherwise the new value wins. */
export function copyMetadata(from: object, to: object): void {
  for (const key of Reflect.getOwnMetadataKeys(from)) {
    const value = Reflect.getOwnMetadata(key, from);
    const addsUp = Object.values(ENHANCER_KEYS).includes(key);
    Reflect.defineMetadata(key, addsUp ? [...new Set([...(Reflect.getMetadata(key, to) ?? []), ...value])] : value, to);
  }
}

export const setGuards = (handler: object, guards: unknown[]): void =>
  Reflect.defineMetadata(GUARDS_METADATA, guards, handler);

/** Nest copies a route's metadata to the function that it gives the adapter. */
export const isRouteHandler = (handler: object): boolean => Reflect.hasMetadata(PATH_METADATA, handler);

export const isMarkedForInjection = (type: object): boolean =>
  Reflect.hasMetadata(INJECTABLE_WATERMARK, type) || Reflect.hasMetadata(CONTROLLER_WATERMARK, type);

/** Undefined where the compiler emitted none. */
export const parameterTypesOf = (prototype: object, key: string): unknown[] | undefined =>
  Reflect.getMetadata(PARAMTYPES_METADATA, prototype, key);

export const versionOf = (target: object): string | undefined => Reflect.getMetadata(VERSION_METADATA, target);
