import type { StealthProfile } from '../../features/stealth/index';
import { Profile } from './profile';

/**
 * Imitates Firefox 158 on Windows. Pass it as the `stealth` option.
 *
 * It was not compared with a real browser. It follows published captures for TLS, HTTP/2 and the header order of a
 * page load. The order for forms and `fetch` is a best effort.
 */
export const firefox: StealthProfile = new Profile({
  browser: 'firefox',
  userAgent: 'Mozilla/5.0 (Windows NT 10.0; Win64; x64; rv:158.0) Gecko/20100101 Firefox/158.0',
  accept: 'text/html,application/xhtml+xml,application/xml;q=0.9,*/*;q=0.8',
  order: {
    navigation: `Host User-Agent Accept Accept-Language Accept-Encoding * Content-Type Content-Length Origin
      Connection Referer Cookie Upgrade-Insecure-Requests Sec-Fetch-Dest Sec-Fetch-Mode Sec-Fetch-Site
      Sec-Fetch-User If-Modified-Since If-None-Match Priority`,
    fetch: `Host User-Agent Accept Accept-Language Accept-Encoding Referer Content-Type * Content-Length Origin
      Connection Cookie Sec-Fetch-Dest Sec-Fetch-Mode Sec-Fetch-Site If-Modified-Since If-None-Match Priority`,
  },
  priority: { navigation: 'u=0, i', fetch: 'u=4' },
  http2Only: 'te',
  pseudoHeaders: [':method', ':path', ':authority', ':scheme'],
  http2: {
    settings: { headerTableSize: 65_536, initialWindowSize: 131_072, maxFrameSize: 16_384 },
    sessionWindow: 12 * 2 ** 20,
  },
  ciphers: `TLS_AES_128_GCM_SHA256 TLS_CHACHA20_POLY1305_SHA256 TLS_AES_256_GCM_SHA384
    ECDHE-ECDSA-AES128-GCM-SHA256 ECDHE-RSA-AES128-GCM-SHA256 ECDHE-ECDSA-CHACHA20-POLY1305
    ECDHE-RSA-CHACHA20-POLY1305 ECDHE-ECDSA-AES256-GCM-SHA384 ECDHE-RSA-AES256-GCM-SHA384
    ECDHE-RSA-AES128-SHA ECDHE-RSA-AES256-SHA AES128-GCM-SHA256 AES256-GCM-SHA384 AES128-SHA AES256-SHA`,
  curves: 'X25519 P-256 P-384 P-521',
  signatures: `ecdsa_secp256r1_sha256 ecdsa_secp384r1_sha384 ecdsa_secp521r1_sha512 rsa_pss_rsae_sha256
    rsa_pss_rsae_sha384 rsa_pss_rsae_sha512 rsa_pkcs1_sha256 rsa_pkcs1_sha384 rsa_pkcs1_sha512`,
});
