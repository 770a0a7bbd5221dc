import { missingPeer, unfitPeer } from '../../core/errors/failures';
import { lazy } from '../../runtime/lazy';

export type Api = typeof import('@opentelemetry/api');

const PACKAGE = '@opentelemetry/api';

export const loadApi: () => Api = lazy(() => {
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
