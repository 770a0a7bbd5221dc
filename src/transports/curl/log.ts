import type { Readable } from 'node:stream';
import type { HopRequest } from '../../core/adapter/transport';
import { isForwarded } from '../../net/connection/through-proxy';

const TUNNEL_OPEN = /^\* (CONNECT tunnel established|Proxy replied 2\d\d|SOCKS\w+ request granted)/;
const KEY_HASH = /^\* +public key hash: sha256\/\/([\w+/=]+)/;

/**
 * Reads curl's verbose log for the phases and for the reason of a failure. The log quotes unchecked
 * certificates, so no part of a response is taken from it. It also quotes our headers, so it is not kept.
 */
export class CurlLog {
  errorMessage = '';
  /** The system's error for each failed attempt to connect. */
  readonly connectFailures: string[] = [];
  /** The hash of the server's key, which curl logs as it checks pins. */
  keyHash: string | undefined;
  /** Whether a failure now would be the proxy's. */
  atProxy: boolean;
  readonly #request: HopRequest;
  readonly #onSent: () => void;
  #sent = false;

  constructor(stderr: Readable, request: HopRequest, onSent: () => void) {
    this.#request = request;
    this.#onSent = onSent;
    this.atProxy = request.proxy !== undefined;
    let rest = '';
    stderr.setEncoding('latin1').on('data', (text: string) => {
      const lines = (rest + text).split('\n');
      rest = lines.pop()!;
      for (const line of lines) this.#read(line);
    });
  }

  #read(line: string): void {
    const { handle, url, method, proxy } = this.#request;
    if (/^curl: \(\d+\)/.test(line)) this.errorMessage = line;
    else if (this.#sent) return;
    else if (KEY_HASH.test(line)) this.keyHash = `sha256/${KEY_HASH.exec(line)![1]}`;
    else if (line.startsWith(`> ${method} `)) {
      this.#sent = true;
      this.atProxy = isForwarded(this.#request);
      this.#onSent();
    } else if (/^\* (Immediate )?connect .*fail/.test(line)) this.connectFailures.push(line.slice(2));
    else if (proxy ? TUNNEL_OPEN.test(line) : line.startsWith('* Connected to ')) {
      this.atProxy = false;
      if (url.protocol === 'https:') handle.enter('tls');
    }
  }
}
