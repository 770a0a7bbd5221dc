/** The contents of a PEM file, as text or bytes. It is not the file's path. */
export type Pem = string | Uint8Array;

/**
 * Which servers to trust, and the client's own certificate. A bad setting gives `ERR_BAD_OPTION_VALUE`, which
 * names the key, when you make the client or the feature. On a request, it rejects before anything is sent.
 */
export interface TlsOptions {
  /** The only authorities to trust. */
  ca?: Pem | readonly Pem[];
  /**
   * Authorities to trust as well as `ca` or, without `ca`, as well as Node's roots and `NODE_EXTRA_CA_CERTS`.
   * On a Node without `tls.getCACertificates`, such as Node 20, those are the bundled roots even if you run
   * with `--use-openssl-ca`.
   */
  extraCa?: Pem | readonly Pem[];
  /** The client certificate, followed by its intermediates. It needs `key`. */
  cert?: Pem;
  /** The private key of `cert`. */
  key?: Pem;
  /** A PKCS #12 file's bytes, in place of `cert` and `key`. */
  pfx?: Uint8Array;
  /** The password of `key` or `pfx`. */
  passphrase?: string;
  /** The oldest TLS version to accept. */
  minVersion?: 'TLSv1' | 'TLSv1.1' | 'TLSv1.2' | 'TLSv1.3';
  /**
   * The name to ask for in the handshake (SNI), and to check the certificate against. The `Host` header still
   * comes from the URL.
   */
  servername?: string;
  /**
   * For each exact host, with no port or wildcard, the hashes of the public keys to accept, as
   * `sha256/<base64>`. Any other key gives `ERR_TLS_PIN_MISMATCH`.
   */
  pins?: Record<string, string | readonly string[]>;
}
