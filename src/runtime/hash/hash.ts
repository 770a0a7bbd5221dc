import { loadCrypto } from '../builtins';
import type { Encoding, Hash } from './types';

/** The digest of a whole input, whose text counts as UTF-8. It makes no native object, which is slow to collect. */
export function hashOf(
  algorithm: string,
  data: string | Uint8Array,
  encoding: Encoding = 'hex',
): string | Promise<string> {
  return loadCrypto().hash(algorithm, data, encoding);
}

/** Nothing, for an algorithm that the runtime lacks. */
export function createHash(algorithm: string): Hash | undefined {
  try {
    return loadCrypto().createHash(algorithm);
  } catch {
    return undefined;
  }
}
