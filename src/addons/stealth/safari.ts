import type { StealthProfile } from '../../features/stealth/index';
import { Profile } from './profile';

/**
 * Imitates Safari 27 on macOS. Pass it as the `stealth` option.
 *
 * It was not compared with a real browser. It follows published captures of Safari 26 for ciphers, curves and
 * HTTP/2. The header order is a best effort.
 */
export const safari: StealthProfile = new Profile({
  browser: 'safari',
  userAgent:
    'Mozilla/5.0 (Macintosh; Intel Mac OS X 10_15_7) AppleWebKit/605.1.15 (KHTML, like Gecko) Version/27.0 Safari/605.1.15',
  accept: 'text/html,application/xhtml+xml,application/xml;q=0.9,*/*;q=0.8',
  order: {
    navigation: `Host Content-Type Origin Sec-Fetch-Dest User-Agent Accept * Referer Sec-Fetch-Site Sec-Fetch-Mode
      Content-Length Accept-Language Priority Accept-Encoding Cookie Connection`,
    fetch: `Host Content-Type Accept * Sec-Fetch-Site Origin Sec-Fetch-Mode User-Agent Referer Sec-Fetch-Dest
      Content-Length Accept-Language Priority Accept-Encoding Cookie Connection`,
  },
  priority: { navigation: 'u=0, i', fetch: 'u=3, i' },
  pseudoHeaders: [':method', ':scheme', ':authority', ':path'],
  http2: {
    settings: { maxConcurrentStreams: 100, initialWindowSize: 2_097_152 },
    sessionWindow: 10 * 2 ** 20,
  },
  ciphers: `TLS_AES_256_GCM_SHA384 TLS_CHACHA20_POLY1305_SHA256 TLS_AES_128_GCM_SHA256
    ECDHE-ECDSA-AES256-GCM-SHA384 ECDHE-ECDSA-AES128-GCM-SHA256 ECDHE-ECDSA-CHACHA20-POLY1305
    ECDHE-RSA-AES256-GCM-SHA384 ECDHE-RSA-AES128-GCM-SHA256 ECDHE-RSA-CHACHA20-POLY1305
    ECDHE-ECDSA-AES256-SHA ECDHE-ECDSA-AES128-SHA ECDHE-RSA-AES256-SHA ECDHE-RSA-AES128-SHA
    AES256-GCM-SHA384 AES128-GCM-SHA256 AES256-SHA AES128-SHA`,
  curves: 'X25519 P-256 P-384 P-521',
  signatures: `ecdsa_secp256r1_sha256 rsa_pss_rsae_sha256 rsa_pkcs1_sha256 ecdsa_secp384r1_sha384
    rsa_pss_rsae_sha384 rsa_pkcs1_sha384 rsa_pss_rsae_sha512 rsa_pkcs1_sha512`,
});
