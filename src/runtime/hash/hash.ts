import { loadCrypto } from '../builtins';
import type { Hash } from './types';

/** Nothing, for an algorithm that the runtime lacks. */
export function createHash(algorithm: string): Hash | undefined {
  try {
    return loadCrypto().createHash(algorithm);
  } catch {
    return undefined;
  }
}
