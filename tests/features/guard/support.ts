// Every request of these tests names a server that the test started, and every lookup leads to its address.

export const BLOCKED = { code: 'ERR_ADDRESS_BLOCKED', isRetryable: false };

export const loopback = async (_name?: string) => '127.0.0.1';

export function ok(_request, response): unknown {
  return response.end('ok');
}
