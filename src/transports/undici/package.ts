import { lazy } from '../../runtime/lazy';

/** An optional peer. Bundlers let a `require` that they cannot resolve pass when it is inside `try`. */
export const loadUndici: () => typeof import('undici') = lazy(() => {
  try {
    return require('undici');
  } catch (cause) {
    const message =
      'The undici adapter could not load the undici package. Install it with: npm install undici@7';
    throw Object.assign(new Error(message, { cause }), { code: 'ERR_NOT_SUPPORT' });
  }
});
