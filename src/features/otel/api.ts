import { missingPeer, unfitPeer } from '../../core/index';
import { lazyPackage } from '../../runtime/lazy-package';

export type Api = typeof import('@opentelemetry/api');

const PACKAGE = '@opentelemetry/api';

export const loadApi: () => Api = lazyPackage(() => {
  let loaded: Api;
  try {
    loaded = require('@opentelemetry/api');
  } catch (cause) {
    throw missingPeer('otel', PACKAGE, cause);
  }
  // Metrics joined the package in 1.3.
  if (!loaded.metrics || !loaded.trace?.setSpan) throw unfitPeer('otel', PACKAGE, `${PACKAGE}@1`);
  return loaded;
});
