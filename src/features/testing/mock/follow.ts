import type { SendHop } from '../../../core/index';

/** On a server, redirects are followed above the transport. */
export function followingRedirects(send: SendHop): SendHop {
  return send;
}
