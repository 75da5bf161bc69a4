import { type ForwardReference, Scope, type Type } from '@nestjs/common';
import {
  OPTIONAL_DEPS_METADATA,
  OPTIONAL_PROPERTY_DEPS_METADATA,
  PARAMTYPES_METADATA,
  PROPERTY_DEPS_METADATA,
  SCOPE_OPTIONS_METADATA,
  SELF_DECLARED_DEPS_METADATA,
} from '@nestjs/common/constants.js';
import type { ModuleRef } from '@nestjs/core';

interface Dependency {
  token: unknown;
  isOptional: boolean;
}

function dependenciesOf(type: Type): Dependency[] {
  const read = <T>(key: string): T[] => Reflect.getMetadata(key, type) ?? [];
  const tokens = [...read<unknown>(PARAMTYPES_METADATA)];
  for (const { index, param } of read<{ index: number; param: unknown }>(SELF_DECLARED_DEPS_METADATA)) {
    tokens[index] = param;
  }
  return [
    ...Array.from(tokens, (token, index) => ({ token, isOptional: read(OPTIONAL_DEPS_METADATA).includes(index) })),
    ...read<{ key: string; type: unknown }>(PROPERTY_DEPS_METADATA).map(({ key, type: token }) => ({
      token,
      isOptional: read(OPTIONAL_PROPERTY_DEPS_METADATA).includes(key),
    })),
  ];
}

/** Whether a class that Nest never registered must be built for each request. Throws if a dependency is missing. */
export function needsRequest(type: Type, moduleRef: ModuleRef): boolean {
  const scopes = dependenciesOf(type).map(({ token, isOptional }) => {
    try {
      return moduleRef.introspect((token as Partial<ForwardReference>)?.forwardRef?.() ?? token).scope;
    } catch (error) {
      if (!isOptional) throw error;
      return Scope.DEFAULT;
    }
  });
  return [Reflect.getMetadata(SCOPE_OPTIONS_METADATA, type)?.scope, ...scopes].includes(Scope.REQUEST);
}
