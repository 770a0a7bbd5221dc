import type { Socket } from 'node:net';
import { suggest } from '../../core/errors/failures';
import { toWireValue } from '../../core/headers/syntax';
import { loadHttp } from '../../runtime/builtins';
import { proxyClosed, proxyFailed, proxyRefused } from './failures';

const STATUS_LINE = /^HTTP\/\d\.\d (\d{3})/;

/**
 * Sends CONNECT, and returns the bytes that follow the proxy's reply. We do not use proxy-agent for this: it
 * buffers a reply without limit, treats every status but 200 as a refusal, and drops those bytes.
 */
export function requestTunnel(
  socket: Socket,
  proxy: URL,
  destination: string,
  headers: Record<string, string | undefined>,
): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    const limit = loadHttp().maxHeaderSize;
    let received = '';
    /** Where the reply being read starts, after any 1xx replies. Those count toward the limit too. */
    let start = 0;
    const fail = (error: Error): void => {
      socket.destroy();
      reject(error);
    };
    const closed = (): void => fail(proxyClosed(proxy, destination));
    const read = (): void => {
      for (let chunk: Buffer | null; (chunk = socket.read());) received += chunk.toString('latin1');
      for (let end; (end = received.indexOf('\r\n\r\n', start)) !== -1 && end < limit;) {
        const status = Number(STATUS_LINE.exec(received.slice(start, end))?.[1]);
        start = end + 4;
        if (status >= 100 && status < 200) continue;
        if (!(status >= 200 && status < 300))
          return fail(proxyRefused(proxy, destination, status || 'its reply is not HTTP'));
        socket.off('readable', read).off('end', closed).off('close', closed);
        return resolve(Buffer.from(received.slice(start), 'latin1'));
      }
      if (received.length <= limit) return;
      const error = proxyRefused(proxy, destination, `its reply exceeds the limit of ${limit} bytes`);
      fail(suggest(error, 'Check the proxy, or start Node with a larger --max-http-header-size.'));
    };
    socket.on('readable', read).on('end', closed).on('close', closed);
    // This listener stays, so that an error is not thrown before the socket's next owner adds its own.
    socket.once('error', (error) => reject(proxyFailed(proxy, error)));
    const lines = Object.entries({ ...headers, Host: destination, 'Proxy-Connection': 'Keep-Alive' })
      .filter(([, value]) => value)
      .map(([name, value]) => `${name}: ${toWireValue(value)}\r\n`);
    socket.write(`CONNECT ${destination} HTTP/1.1\r\n${lines.join('')}\r\n`, 'latin1');
  });
}
