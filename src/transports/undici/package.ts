import { missingPeer } from '../../core/errors/failures';
import { lazyPackage } from '../../runtime/lazy-package';

export const loadUndici: () => typeof import('undici') = lazyPackage(() => {
  try {
    return require('undici');
  } catch (cause) {
    throw missingPeer('The undici adapter', 'undici', cause, 'undici@7');
  }
});
