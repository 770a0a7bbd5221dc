import type { StealthProfile } from '../../features/stealth/index';
import { Profile } from './profile';

/**
 * Imitates Chrome 156 on Windows. Pass it as the `stealth` option.
 *
 * It was compared with headless Chromium on loopback, for a page load, a redirect, a link, a form and a JSON
 * `fetch`. That covers the names, order and values of headers, and the HTTP/2 settings and window. It does not
 * cover the browser's brand, the operating system, TLS, or requests to other or insecure origins.
 */
export const chrome: StealthProfile = new Profile({
  browser: 'chrome',
  userAgent:
    'Mozilla/5.0 (Windows NT 10.0; Win64; x64) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/156.0.0.0 Safari/537.36',
  accept:
    'text/html,application/xhtml+xml,application/xml;q=0.9,image/jxl,image/avif,image/webp,image/apng,*/*;q=0.8,application/signed-exchange;v=b3;q=0.7',
  clientHints: {
    // The made-up brand and the order of the three change with each major version.
    'sec-ch-ua': '"Not:A-Brand";v="8", "Chromium";v="156", "Google Chrome";v="156"',
    'sec-ch-ua-mobile': '?0',
    'sec-ch-ua-platform': '"Windows"',
  },
  order: {
    navigation: `Host Connection Content-Length Cache-Control sec-ch-ua sec-ch-ua-mobile sec-ch-ua-platform
      Upgrade-Insecure-Requests Content-Type User-Agent * Origin Accept Sec-Fetch-Site Sec-Fetch-Mode
      Sec-Fetch-User Sec-Fetch-Dest Referer Accept-Encoding Accept-Language Cookie Range If-Range
      If-None-Match If-Modified-Since`,
    redirected: `Host Connection Content-Length Cache-Control Upgrade-Insecure-Requests Content-Type User-Agent
      * Origin Accept Sec-Fetch-Site Sec-Fetch-Mode Sec-Fetch-User Sec-Fetch-Dest sec-ch-ua sec-ch-ua-mobile
      sec-ch-ua-platform Referer Accept-Encoding Accept-Language Cookie Range If-Range If-None-Match
      If-Modified-Since`,
    fetch: `Host Connection Content-Length sec-ch-ua-platform * User-Agent sec-ch-ua Content-Type
      sec-ch-ua-mobile Accept Origin Sec-Fetch-Site Sec-Fetch-Mode Sec-Fetch-Dest Referer Accept-Encoding
      Accept-Language Cookie Range If-Range If-None-Match If-Modified-Since`,
  },
  priority: { navigation: 'u=0, i', fetch: 'u=1, i' },
  http2Only: 'priority',
  pseudoHeaders: [':method', ':authority', ':scheme', ':path'],
  http2: {
    settings: { headerTableSize: 65_536, initialWindowSize: 6_291_456, maxHeaderListSize: 262_144 },
    sessionWindow: 15 * 2 ** 20,
  },
  ciphers: `TLS_AES_128_GCM_SHA256 TLS_AES_256_GCM_SHA384 TLS_CHACHA20_POLY1305_SHA256
    ECDHE-ECDSA-AES128-GCM-SHA256 ECDHE-RSA-AES128-GCM-SHA256 ECDHE-ECDSA-AES256-GCM-SHA384
    ECDHE-RSA-AES256-GCM-SHA384 ECDHE-ECDSA-CHACHA20-POLY1305 ECDHE-RSA-CHACHA20-POLY1305
    ECDHE-RSA-AES128-SHA ECDHE-RSA-AES256-SHA AES128-GCM-SHA256 AES256-GCM-SHA384 AES128-SHA AES256-SHA`,
  curves: 'X25519 P-256 P-384',
  signatures: `ecdsa_secp256r1_sha256 rsa_pss_rsae_sha256 rsa_pkcs1_sha256 ecdsa_secp384r1_sha384
    rsa_pss_rsae_sha384 rsa_pkcs1_sha384 rsa_pss_rsae_sha512 rsa_pkcs1_sha512`,
});
