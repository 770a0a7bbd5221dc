import {
  context,
  createContextKey,
  diag,
  metrics,
  propagation,
  SpanKind,
  SpanStatusCode,
  trace,
} from '@opentelemetry/api';

// These builds load nothing late. Only `rezo/otel` reaches this file, so the peer stays optional for the rest.
const api = {
  context,
  createContextKey,
  diag,
  metrics,
  propagation,
  SpanKind,
  SpanStatusCode,
  trace,
};

export type Api = typeof api;

export function loadApi(): Api {
  return api;
}
