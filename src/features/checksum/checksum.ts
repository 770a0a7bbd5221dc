import {
  type Attempt,
  type AxiosResponse,
  badOption,
  type Check,
  checkOption,
  closedGroup,
  type RequestConfig,
  responseError,
  suggest,
  TEXT,
} from '../../core/index';
import { createHash } from '../../runtime/hash/hash';
import type { Hash } from '../../runtime/hash/types';
import { defineValue } from '../../runtime/properties';
import type { Chunks } from '../../runtime/streams/chunks';

/** How to hash a body, and what to expect. */
export interface ChecksumOptions {
  /** A name that `crypto.createHash` takes. @default 'sha256' */
  algorithm?: string;
  /** How the hash is written. @default 'hex' */
  digest?: 'hex' | 'base64' | 'base64url';
  /**
   * The hash that the body must have. A 2xx response with another fails with `ERR_CHECKSUM_MISMATCH`. A stream
   * gets that error in place of its end.
   */
  expected?: string;
}

export const CHECKSUM_CHECK: Check = /* @__PURE__ */ closedGroup({
  algorithm: TEXT,
  digest: { takes: "'hex', 'base64' or 'base64url'", accepts: (value) => /^(hex|base64(url)?)$/.test(value) },
  expected: TEXT,
});

/** The checksum of one body. Making one checks the options, so make it before anything is sent. */
export class Checksum {
  readonly #hash: Hash;
  readonly #algorithm: string;
  readonly #digest: NonNullable<ChecksumOptions['digest']>;
  readonly #expected: string | undefined;

  constructor(options: ChecksumOptions, config?: RequestConfig) {
    checkOption('checksum', options, CHECKSUM_CHECK, config);
    const { algorithm = 'sha256', digest = 'hex', expected } = options;
    const hash = createHash(algorithm);
    const takes = "a hash that this runtime has, such as 'sha256'";
    if (!hash) throw badOption('checksum.algorithm', takes, algorithm, config);
    this.#hash = hash;
    this.#algorithm = algorithm;
    this.#digest = digest;
    this.#expected = digest === 'hex' ? expected?.trim().toLowerCase() : expected?.trim();
  }

  update(chunk: Uint8Array): void {
    this.#hash.update(chunk);
  }

  /** Sets `response.checksum`. Only a 2xx must match `expected`, so that an error page fails for its status. */
  async finish(response: AxiosResponse): Promise<void> {
    const actual = await this.#hash.digest(this.#digest);
    defineValue(response, 'checksum', actual);
    if (this.#expected === undefined || this.#expected === actual || response.status >= 300) return;
    const message = `The ${this.#algorithm} checksum of the body is ${actual}, not the expected ${this.#expected}`;
    const error = responseError(message, 'ERR_CHECKSUM_MISMATCH', response);
    throw suggest(error, 'The content is damaged or has changed. Check checksum.expected and its algorithm.');
  }

  /** Passes the chunks through, and throws at the end if the checksum is wrong. */
  async *verify(chunks: Chunks, attempt: Attempt): Chunks {
    // Only the last reply is read, and by then it is the attempt's response.
    const response = attempt.response!;
    for await (const chunk of chunks) {
      this.update(chunk);
      yield chunk;
    }
    await this.finish(response);
  }
}
