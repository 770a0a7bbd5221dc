import type { RequestConfig } from '../../core/types/config';
import { RezoError } from '../../core/errors/rezo-error';
import { httpTransport } from '../http1/http1';
import type { HopRequest, HopResponse, Transport } from '../../core/adapter/transport';

/** `offered` is HTTP/2 where the TLS handshake offers it, and HTTP/1.1 elsewhere. */
export type HttpVersion = 1 | 2 | 'offered';

let http2: typeof import('../http2/http2') | undefined;

/** `httpVersion` outranks `http2`, which outranks what the adapter usually speaks. */
export function versionOf({ config, url }: HopRequest, usual: 1 | 2 = 1): HttpVersion {
  if (config.httpVersion !== undefined) return parseVersion(config);
  if (config.http2 == null) return usual;
  return config.http2 && url.protocol === 'https:' ? 'offered' : 1;
}

function parseVersion(config: RequestConfig): 1 | 2 {
  const given: unknown = config.httpVersion;
  const refuse = (message: string): Error => new RezoError(message, 'ERR_BAD_OPTION_VALUE', config);
  let version: number;
  try {
    version = +(given as number);
  } catch {
    throw refuse('Invalid protocol version: value is not a number');
  }
  if (version === 1 || version === 2) return version;
  if (Number.isNaN(version)) throw refuse(`Invalid protocol version: '${given}' is not a number`);
  throw refuse(`Unsupported protocol version '${version}'`);
}

function loadAndSend(request: HopRequest, insists: boolean): Promise<HopResponse> {
  let failure: Error | undefined;
  request.handle.onAbort = (reason) => (failure = reason);
  return import('../http2/http2').then((loaded) => {
    http2 = loaded;
    if (failure) throw failure;
    return loaded.sendHttp2(request, insists);
  });
}

function versionedTransport(usual: 1 | 2): Transport {
  return {
    send(request: HopRequest): Promise<HopResponse> {
      const version = versionOf(request, usual);
      if (version === 1) return httpTransport.send(request);
      return (http2?.sendHttp2 ?? loadAndSend)(request, version === 2);
    },
  };
}

/** Both speak the version that a request asks for. They differ in what they speak when it asks for none. */
export const nodeTransport: Transport = versionedTransport(1);
export const http2Transport: Transport = versionedTransport(2);
