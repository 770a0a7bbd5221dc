import type { ChecksumOptions } from './types';
import type { RequestConfig } from '../../core/types/config';
import { badOption, refuseUnknownKeys, suggest } from '../../core/errors/failures';
import { RezoError } from '../../core/errors/rezo-error';
import { createHash, type Hash } from '../../runtime/hash';
import type { AxiosResponse } from '../../core/types/response';

/** The checksum of one body. Making one checks the options, so make it before anything is sent. */
export class Checksum {
  readonly #hash: Hash;
  readonly #algorithm: string;
  readonly #digest: NonNullable<ChecksumOptions['digest']>;
  readonly #expected: string | undefined;

  constructor(options: ChecksumOptions, config?: RequestConfig) {
    refuseUnknownKeys('checksum', options, ['algorithm', 'digest', 'expected'], config);
    const { algorithm = 'sha256', digest = 'hex', expected } = options;
    const hash = createHash(algorithm);
    if (!hash)
      throw badOption(
        'checksum.algorithm',
        "a hash that this runtime has, such as 'sha256'",
        algorithm,
        config,
      );
    if (!/^(hex|base64(url)?)$/.test(digest))
      throw badOption('checksum.digest', "'hex', 'base64' or 'base64url'", digest, config);
    if (expected != null && typeof expected !== 'string')
      throw badOption('checksum.expected', 'a string', expected, config);
    this.#hash = hash;
    this.#algorithm = algorithm;
    this.#digest = digest;
    this.#expected = digest === 'hex' ? expected?.trim().toLowerCase() : expected?.trim();
  }

  update(chunk: Uint8Array): void {
    this.#hash.update(chunk);
  }

  /** Sets `response.checksum`. Only a 2xx is held to `expected`: an error page is reported for its status. */
  async finish(response: AxiosResponse): Promise<void> {
    const actual = await this.#hash.digest(this.#digest);
    Object.defineProperty(response, 'checksum', { value: actual, writable: true, configurable: true });
    if (this.#expected === undefined || this.#expected === actual || response.status >= 300) return;
    const message = `The ${this.#algorithm} checksum of the body is ${actual}, not the expected ${this.#expected}`;
    const error = new RezoError(
      message,
      'ERR_CHECKSUM_MISMATCH',
      response.config,
      response.request,
      response,
    );
    throw suggest(error, 'The content is damaged or has changed. Check checksum.expected and its algorithm.');
  }

  /** The same chunks, ending in an error if they do not add up. */
  async *over(chunks: AsyncIterable<Uint8Array>, response: AxiosResponse): AsyncIterable<Uint8Array> {
    for await (const chunk of chunks) {
      this.update(chunk);
      yield chunk;
    }
    await this.finish(response);
  }
}
