import { lazy } from '../lazy';
import type { QueryStyle } from './types';

const loadQs: () => typeof import('qs') = lazy(() => require('qs'));

export function stringify(fields: unknown, style?: QueryStyle): string {
  return loadQs().stringify(fields, style);
}
