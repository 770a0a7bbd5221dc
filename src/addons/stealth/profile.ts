import type { OutgoingHttpHeaders } from 'node:http2';
import {
  type HopRequest,
  type HopResponse,
  notSupported,
  type RequestConfig,
  settingsOf,
  suggest,
  type Transport,
} from '../../core/index';
import type { BrowserProfile, ProfiledTransport, StealthProfile } from '../../features/stealth/index';
import type { ConnectionProfile } from '../../net/index';
import { loadTls } from '../../runtime/index';
import { http2Transport, nodeTransport, offeringHttp2 } from '../../transports/node/index';
import { undiciTransport } from '../../transports/undici/index';
import { BrowserRequest, switchedOff } from './browser-request';
import { type Traits, wordsOf } from './traits';

const POST_QUANTUM = 'X25519MLKEM768';

/** Like a browser, it offers HTTP/2 in every TLS handshake, unless the config names a version. */
const negotiating: Transport = {
  send(request: HopRequest): Promise<HopResponse> {
    const { config, parsedUrl: url } = request;
    const offers =
      url.protocol === 'https:' && settingsOf(config).offersHttp2 == null && config.httpVersion === undefined;
    return offers ? offeringHttp2(request) : nodeTransport.send(request);
  },
};

function transportFor(own: Transport, config: RequestConfig): Transport {
  // Their `node:http` is an imitation, which need not keep to an order or to TLS settings.
  if (process.versions.bun || process.versions.deno) throw notSupported('stealth', 'outside Node', config);
  if (own === http2Transport) return own;
  if (own === nodeTransport || own === undiciTransport) return negotiating;
  throw suggest(notSupported('stealth', 'by this adapter', config), "Set adapter: 'http'.");
}

function curvesOf({ curves }: Traits): string {
  const classic = wordsOf(curves).join(':');
  try {
    loadTls().createSecureContext({ ecdhCurve: POST_QUANTUM });
    return `${POST_QUANTUM}:${classic}`;
  } catch {
    return classic;
  }
}

/** A class, so that merging configs shares a profile and does not copy it. */
export class Profile implements BrowserProfile, StealthProfile {
  readonly browser: Traits['browser'];
  readonly userAgent: string;
  readonly #traits: Traits;
  #tls: ConnectionProfile['tls'] | undefined;

  constructor(traits: Traits) {
    this.browser = traits.browser;
    this.userAgent = traits.userAgent;
    this.#traits = traits;
    Object.freeze(this);
  }

  get tls(): ConnectionProfile['tls'] {
    return (this.#tls ??= {
      ciphers: wordsOf(this.#traits.ciphers).join(':'),
      ecdhCurve: curvesOf(this.#traits),
      sigalgs: wordsOf(this.#traits.signatures).join(':'),
    });
  }

  get http2(): ConnectionProfile['http2'] {
    return this.#traits.http2;
  }

  get pseudoHeaders(): string[] {
    return this.#traits.pseudoHeaders;
  }

  applyTo(transport: Transport, config: RequestConfig): ProfiledTransport {
    return new BrowserRequest(this.#traits, transportFor(transport, config));
  }

  adaptToHttp2(headers: OutgoingHttpHeaders, config: RequestConfig): void {
    const { http2Only, priority } = this.#traits;
    // A field for each cookie compresses better, so browsers send them apart.
    if (typeof headers.cookie === 'string') Reflect.set(headers, 'cookie', headers.cookie.split('; '));
    if (http2Only && !switchedOff(config).includes(http2Only)) {
      const style = headers['upgrade-insecure-requests'] ? 'navigation' : 'fetch';
      headers[http2Only] ??= http2Only === 'te' ? 'trailers' : priority[style];
    }
  }
}
