import type { RezoResponse } from '../types/response';
import type { SchemaIssue } from '../types/schema';

type PlainCode =
  | `ERR_BAD_${'REQUEST' | 'RESPONSE' | 'OPTION' | 'OPTION_VALUE' | 'COOKIE'}`
  | `ERR_FR_${'TOO_MANY_REDIRECTS' | 'REDIRECTION_FAILURE'}`
  | `ERR_${'CASSETTE' | 'COOKIE' | 'DOWNLOAD'}_FILE`
  | 'ERR_BODY_NOT_REPLAYABLE'
  | 'ERR_CACHE_MISS'
  | 'ERR_CANCELED'
  | 'ERR_CHECKSUM_MISMATCH'
  | 'ERR_CLIENT_CLOSED'
  | 'ERR_DEPRECATED'
  | 'ERR_DISK_STORE'
  | 'ERR_FORM_DATA_DEPTH_EXCEEDED'
  | 'ERR_INVALID_URL'
  | 'ERR_MOCK_UNMATCHED'
  | 'ERR_NETWORK'
  | 'ERR_NOT_SUPPORT'
  | 'ERR_PROXY_TUNNEL'
  | 'ERR_REDIS_UNAVAILABLE'
  | 'ERR_ROBOTS_DISALLOWED'
  | 'ERR_TOKEN_REFRESH'
  | 'ERR_TOO_MANY_RETRIES';

type SystemCode =
  | `ECONN${'ABORTED' | 'REFUSED' | 'RESET'}`
  | `E${'HOST' | 'NET'}${'UNREACH' | 'DOWN'}`
  | `EADDR${'INUSE' | 'NOTAVAIL'}`
  | `EAI_${'AGAIN' | 'FAIL' | 'NODATA' | 'NONAME'}`
  | `E${'TIMEDOUT' | 'TIMEOUT' | 'NOTFOUND' | 'NODATA' | 'SERVFAIL' | 'REFUSED' | 'PIPE' | 'PROTO' | 'NOTCONN'}`
  | `E${'ACCES' | 'PERM' | 'NOENT' | 'ISDIR' | 'NOTDIR' | 'NOSPC' | 'MFILE' | 'NFILE' | 'NOBUFS' | 'NOMEM'}`
  | `E${'AFNOSUPPORT' | 'AGAIN' | 'BADF' | 'BUSY' | 'CANCELED' | 'INVAL' | 'IO' | 'NETRESET' | 'NOTSOCK'}`;

type TlsCode =
  | `CERT_${'HAS_EXPIRED' | 'NOT_YET_VALID' | 'REVOKED' | 'UNTRUSTED' | 'REJECTED'}`
  | `CERT_${'SIGNATURE_FAILURE' | 'CHAIN_TOO_LONG'}`
  | `CRL_${'HAS_EXPIRED' | 'NOT_YET_VALID' | 'SIGNATURE_FAILURE'}`
  | `UNABLE_TO_${'GET_ISSUER_CERT' | 'GET_ISSUER_CERT_LOCALLY' | 'GET_CRL' | 'VERIFY_LEAF_SIGNATURE'}`
  | `ERR_TLS_${'CERT_ALTNAME_INVALID' | 'DH_PARAM_SIZE' | 'HANDSHAKE_TIMEOUT' | 'INVALID_PROTOCOL_VERSION'}`
  | 'DEPTH_ZERO_SELF_SIGNED_CERT'
  | 'SELF_SIGNED_CERT_IN_CHAIN'
  | 'HOSTNAME_MISMATCH'
  | 'INVALID_CA'
  | 'INVALID_PURPOSE'
  | 'PATH_LENGTH_EXCEEDED';

type ProtocolCode =
  | `HPE_INVALID_${'CHUNK_SIZE' | 'CONSTANT' | 'CONTENT_LENGTH' | 'EOF_STATE' | 'HEADER_TOKEN'}`
  | `HPE_INVALID_${'STATUS' | 'TRANSFER_ENCODING' | 'VERSION'}`
  | `HPE_${'CR_EXPECTED' | 'LF_EXPECTED' | 'STRICT' | 'CLOSED_CONNECTION'}`
  | `HPE_${'HEADER_OVERFLOW' | 'CHUNK_EXTENSIONS_OVERFLOW' | 'UNEXPECTED_CONTENT_LENGTH' | 'UNEXPECTED_SPACE'}`
  | `ERR_HTTP2_${'ERROR' | 'STREAM_ERROR' | 'STREAM_CANCEL' | 'SESSION_ERROR' | 'GOAWAY_SESSION' | 'INVALID_SESSION'}`
  | `ERR_INVALID_${'CHAR' | 'HTTP_TOKEN' | 'IP_ADDRESS' | 'PROTOCOL'}`
  | `ERR_${'UNESCAPED_CHARACTERS' | 'STREAM_PREMATURE_CLOSE' | 'SOCKET_CLOSED' | 'SOCKET_CONNECTION_TIMEOUT'}`
  | `UND_ERR_${'CONNECT' | 'HEADERS' | 'BODY'}_TIMEOUT`
  | `UND_ERR_${'SOCKET' | 'CLOSED' | 'DESTROYED' | 'HEADERS_OVERFLOW' | 'INVALID_ARG' | 'NOT_SUPPORTED'}`
  | `UND_ERR_${'REQ' | 'RES'}_CONTENT_LENGTH_MISMATCH`
  | `Z_${'BUF' | 'DATA' | 'MEM' | 'STREAM'}_ERROR`
  | 'Z_NEED_DICT';

/** OpenSSL, Brotli and zstd each have many codes, which differ between versions. */
type LibraryCode = `${'ERR_SSL_' | 'ERR_OSSL_' | 'ERR__ERROR_' | 'ZSTD_error_'}${string}`;

/**
 * Each error code, with the fields that its errors have. To let `isRezoError` take a code of your own, add it by
 * augmentation: `interface ErrorCodes { ERR_QUOTA: { resetAt: number } }`.
 */
export interface ErrorCodes extends Record<PlainCode | SystemCode | TlsCode | ProtocolCode, {}> {
  /** The guard refused an address, or a route that it cannot check. */
  ERR_ADDRESS_BLOCKED: {
    /** The address that was refused, if there was one. */
    address?: string;
  };
  /** The origin's breaker is open, so nothing was sent. */
  ERR_CIRCUIT_OPEN: {
    /** When to try again, in milliseconds since 1970. */
    retryAt: number;
  };
  /** Every proxy of the pool is out of use. */
  ERR_PROXY_UNAVAILABLE: {
    /** When the first proxy returns, in milliseconds since 1970. It is absent if none will. */
    retryAt?: number;
  };
  /** `data` does not match `schema`. */
  ERR_SCHEMA_MISMATCH: {
    /** The problems that the schema found. */
    issues: readonly SchemaIssue[];
    /** Its `data` is what arrived. */
    response: RezoResponse<unknown>;
  };
  /** No key of the server's chain is among `tls.pins`. */
  ERR_TLS_PIN_MISMATCH: {
    /** The hashes of the server's key and of its verified issuers. */
    seenPins: string[];
  };
}

/** A code that `isRezoError` takes: one of rezo's, one of Node's, or one that you added to `ErrorCodes`. */
export type ErrorCode = keyof ErrorCodes | LibraryCode;
