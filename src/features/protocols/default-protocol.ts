import type { RequestConfig } from '../../core/types/config';

/** `example.com:8080` and `user:password@example.com` only look as if they began with a protocol. */
function namesProtocol(address: string, { protocols }: RequestConfig): boolean {
  const [, name = '', slashes] = /^([a-z][a-z\d+.-]*:)(\/\/)?/.exec(address.toLowerCase()) ?? [];
  return Boolean(slashes || protocols?.[name]) || /^(data|blob|file):$/.test(name);
}

/** Puts `defaultProtocol` before an address that names none. */
export function withDefaultProtocol(address: string, config: RequestConfig): string {
  if (!address || /^\/(?!\/)/.test(address) || namesProtocol(address, config)) return address;
  return `${config.defaultProtocol!.split(':')[0]}://${address.replace(/^\/\//, '')}`;
}
