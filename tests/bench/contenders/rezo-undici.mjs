import rezo from 'rezo';
import { prepare as prepareRezo } from './rezo.mjs';

export function prepare(request) {
  // The adapter hands these to Node's own clients, so they would measure the default import again.
  if (request.http2 || request.form) return undefined;
  return prepareRezo(request, rezo.create({ adapter: 'undici' }));
}
