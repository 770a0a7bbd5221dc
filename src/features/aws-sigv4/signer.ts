import type { Hash, Hmac } from 'node:crypto';
import { missingPeer, unfitPeer } from '../../core/index';
import { loadCrypto } from '../../runtime/builtins';
import { lazyPackage } from '../../runtime/lazy-package';
import type { AwsCredentials } from './types';

interface Message {
  method: string;
  protocol: string;
  hostname: string;
  path: string;
  query: Record<string, string[]>;
  headers: Record<string, string>;
}

/** The part of the package that we use, which all its versions share. */
interface Package {
  SignatureV4: new (settings: {
    region: string;
    service: string;
    credentials: AwsCredentials;
    sha256: typeof Sha256;
    uriEscapePath: boolean;
  }) => { sign(message: Message, options: { signingDate: Date }): Promise<Message> };
}

const PACKAGE = '@smithy/signature-v4';

/** AWS's own signer. It only computes: it looks for no credentials, and sends nothing. */
export const loadSigner: () => Package['SignatureV4'] = lazyPackage(() => {
  let loaded: Package;
  try {
    loaded = require('@smithy/signature-v4');
  } catch (cause) {
    throw missingPeer('awsSigV4', PACKAGE, cause);
  }
  if (typeof loaded.SignatureV4 !== 'function') throw unfitPeer('awsSigV4', PACKAGE);
  return loaded.SignatureV4;
});

/** SHA-256 as the signer wants it. With a key, it is an HMAC. */
export class Sha256 {
  readonly #hash: Hash | Hmac;

  constructor(key?: unknown) {
    const { createHash, createHmac } = loadCrypto();
    this.#hash = key ? createHmac('sha256', key as string | Uint8Array) : createHash('sha256');
  }

  update(data: unknown): void {
    this.#hash.update(data as string | Uint8Array);
  }

  async digest(): Promise<Buffer> {
    return this.#hash.digest();
  }
}
