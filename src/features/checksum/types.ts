export interface ChecksumOptions {
  /** A name that `crypto.createHash` takes. Default `sha256`. */
  algorithm?: string;
  /** Default `hex`. */
  digest?: 'hex' | 'base64' | 'base64url';
  /** The request fails unless the body has this checksum. */
  expected?: string;
}
