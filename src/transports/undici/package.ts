import { missingPeer } from '../../core/errors/failures';
import { lazy } from '../../runtime/lazy';

export const loadUndici: () => typeof import('undici') = lazy(() => {
  try {
    return require('undici');
  } catch (cause) {
    throw missingPeer('The undici adapter', 'undici', cause, 'undici@7');
  }
});
