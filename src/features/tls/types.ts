/** The text of a PEM file, or its bytes. */
export type Pem = string | Uint8Array;

/** Which servers to trust, and the client's own certificate. */
export interface TlsOptions {
  /** The only authorities to trust. */
  ca?: Pem | readonly Pem[];
  /** Authorities to trust as well as the usual ones. */
  extraCa?: Pem | readonly Pem[];
  /** The client certificate, followed by its intermediates. It needs `key`. */
  cert?: Pem;
  /** The private key of `cert`. */
  key?: Pem;
  /** A PKCS #12 file's bytes, in place of `cert` and `key`. */
  pfx?: Uint8Array;
  /** Opens `key` or `pfx`. */
  passphrase?: string;
  /** The oldest TLS version to accept. */
  minVersion?: 'TLSv1' | 'TLSv1.1' | 'TLSv1.2' | 'TLSv1.3';
  /** The name to ask for in the handshake, and to check the certificate against. */
  servername?: string;
  /** For each host, the hashes of the public keys to accept, as `sha256/<base64>`. */
  pins?: Record<string, string | readonly string[]>;
}
