import type { ChecksumOptions } from '../features/checksum/types';
import { loadCrypto } from './builtins';

export interface Hash {
  update(chunk: Uint8Array): unknown;
  digest(encoding: NonNullable<ChecksumOptions['digest']>): string | Promise<string>;
}

/** Nothing, for an algorithm that the runtime lacks. */
export function createHash(algorithm: string): Hash | undefined {
  try {
    return loadCrypto().createHash(algorithm);
  } catch {
    return undefined;
  }
}
