// The undici adapter with the options that a client in production has.
import { readFileSync } from 'node:fs';
import rezo from 'rezo';
import { callOf } from '../harness/axios-calls.mjs';

export function prepare(request) {
  if (!['get-json', 'tls'].includes(request.workload)) return undefined;
  const options = { adapter: 'undici', timeout: 30_000, retry: 3, dnsCache: true, keepAliveMsecs: 60_000 };
  if (request.secure) options.tls = { ca: readFileSync(request.certificate) };
  return callOf(rezo.create(options), request);
}
