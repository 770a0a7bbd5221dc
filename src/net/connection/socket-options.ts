import type { ClientRequest } from 'node:http';
import type { Socket } from 'node:net';
import type { HopRequest } from '../../core/adapter/transport';
import { settingsOf } from '../../core/call/context';
import { badOption, notSupported } from '../../core/errors/failures';
import { RezoError } from '../../core/errors/rezo-error';
import { loadNet, loadTls } from '../../runtime/builtins';
import type { OriginTls } from './settings';

// What the transports share to apply `tls` and `localAddress`.

/** Sockets whose pins have matched. A pool gives each only to requests with the same pins. */
const pinned = new WeakSet<Socket>();

export function tlsOf(request: HopRequest): OriginTls | undefined {
  return settingsOf(request.config).tlsFor?.(request);
}

/** The name of an option of this hop that only a socket of our own making can honour. */
export function socketOptionOf({ config, parsedUrl: url }: HopRequest): string | undefined {
  const { tlsFor, localAddress } = settingsOf(config);
  return tlsFor && url.protocol === 'https:' ? 'tls' : localAddress && 'localAddress';
}

/** The address to connect from. A conflict throws, since Node would silently obey the agent. */
export function localAddressOf(
  { config }: HopRequest,
  agent?: { localAddress?: string },
): string | undefined {
  const { localAddress } = settingsOf(config);
  if (!localAddress) return undefined;
  if (!loadNet().isIP(localAddress)) throw badOption('localAddress', 'an IP address', localAddress, config);
  if (config.socketPath) throw notSupported('localAddress', 'with socketPath', config);
  if (process.versions.bun || process.versions.deno)
    throw notSupported('localAddress', 'by this runtime', config);
  if (!agent?.localAddress || agent.localAddress === localAddress) return localAddress;
  const message = `localAddress is ${localAddress}, but the agent says otherwise: set it in one place`;
  throw new RezoError(message, 'ERR_BAD_OPTION_VALUE', config);
}

/** Closes the request's socket before anything is written to it, unless a pin matches. */
export function enforcePins(outgoing: ClientRequest, request: HopRequest): void {
  const tls = tlsOf(request);
  if (!tls?.pins) return;
  outgoing.prependOnceListener('socket', (socket: Socket) => {
    if (pinned.has(socket)) return;
    if (!(socket instanceof loadTls().TLSSocket))
      return void outgoing.destroy(notSupported('tls.pins', 'on a mocked socket', request.config));
    const check = (): void => {
      const mismatch = tls.checkPins(socket);
      if (mismatch) socket.destroy(Object.assign(mismatch, { config: request.config, request: outgoing }));
      else pinned.add(socket);
    };
    // Node sends what is waiting only after this event, and its own verification relies on that too.
    if (Reflect.get(socket, 'secureConnecting')) socket.prependOnceListener('secureConnect', check);
    else check();
  });
}
