import type { Readable } from 'node:stream';
import type { HopRequest } from '../../core/adapter/transport';
import { isForwarded } from '../../net/connection/through-proxy';

const TUNNEL_OPEN = /^\* (CONNECT tunnel established|Proxy replied 2\d\d|SOCKS\w+ request granted)/;
const END_OF_STREAM = /^\* \[HTTP\/2] \[1] <- FRAME\[(DATA|HEADERS), .*\beos=1/;
const STOPPED_SENDING = /^\* (we are done reading and this is set to close|abort upload)/;
const UPLOADED = /^uploaded (\d+)$/;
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
  /** Whether the server has ended the HTTP/2 stream in the proper way. */
  sawEndOfStream = false;
  /** Whether curl gave the upload up, as it does when a response closes the connection. */
  stoppedSending = false;
  /** How many bytes of the request's body curl has sent, once it has ended. */
  uploaded = 0;
  /** Whether the request goes out in HTTP/1, once curl has begun to send it. */
  usesHttp1 = false;
  /** Whether a failure now would be the proxy's. */
  atProxy: boolean;
  readonly #request: HopRequest;
  readonly #onSending: () => void;
  #sending = false;
  #hasReply = false;

  constructor(stderr: Readable, request: HopRequest, onSending: () => void) {
    this.#request = request;
    this.#onSending = onSending;
    this.atProxy = request.proxy !== undefined;
    let rest = '';
    stderr.setEncoding('latin1').on('data', (text: string) => {
      const lines = (rest + text).split('\n');
      rest = lines.pop()!;
      for (const line of lines) this.#read(line);
    });
    stderr.once('end', () => this.#read(rest));
  }

  /** A reply can overtake the log, and its failure must not then look like one of connecting. */
  noteReply(): void {
    if (!this.#sending && !this.#hasReply) this.#request.handle.enter('response');
    this.#hasReply = true;
  }

  #isReady(line: string): boolean {
    return /^\* using HTTP\/(1\.x|2)/.test(line) && (!this.atProxy || isForwarded(this.#request));
  }

  #readExchange(line: string): void {
    this.sawEndOfStream ||= END_OF_STREAM.test(line);
    this.stoppedSending ||= STOPPED_SENDING.test(line);
    this.uploaded = Number(UPLOADED.exec(line)?.[1] ?? this.uploaded);
  }

  #read(line: string): void {
    const { handle, parsedUrl: url, method, proxy } = this.#request;
    if (/^curl: \(\d+\)/.test(line)) this.errorMessage = line;
    else if (this.#sending) this.#readExchange(line);
    else if (KEY_HASH.test(line)) this.keyHash = `sha256/${KEY_HASH.exec(line)![1]}`;
    // A newer curl reads from the body before it logs the request, so the line before that counts too.
    else if (line.startsWith(`> ${method} `) || this.#isReady(line)) {
      this.#sending = true;
      this.usesHttp1 = /HTTP\/1\.[1x]\s*$/.test(line);
      this.atProxy = isForwarded(this.#request);
      this.#onSending();
    } else if (/^\* (Immediate )?connect .*fail/.test(line)) this.connectFailures.push(line.slice(2));
    else if (proxy ? TUNNEL_OPEN.test(line) : /^\* (Connected to|ALPN: curl offers) /.test(line)) {
      this.atProxy = false;
      if (url.protocol === 'https:' && !this.#hasReply) handle.enter('tls');
    }
  }
}
