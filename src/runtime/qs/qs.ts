import { lazyPackage } from '../lazy-package';
import { bare } from '../properties';
import type { QueryStyle } from './types';

const loadQs: () => typeof import('qs') = lazyPackage(() => require('qs'));

export function stringify(fields: unknown, style?: QueryStyle): string {
  return loadQs().stringify(fields, bare({ ...style }));
}
