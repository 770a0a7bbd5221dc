import { missingPeer } from '../../core/errors/failures';
import { lazyPackage } from '../../runtime/lazy-package';
import { noteDefaults } from '../dispatcher/global';

export const loadUndici: () => typeof import('undici') = lazyPackage(() => noteDefaults(requireUndici));

function requireUndici(): typeof import('undici') {
  try {
    return require('undici');
  } catch (cause) {
    throw missingPeer('The undici adapter', 'undici', cause, 'undici@7');
  }
}
