import type { HopRequest, HopResponse, SendHop, Transport } from '../../core/adapter/transport';
import { versionOf } from '../../net/http/version';
import { bare } from '../../runtime/properties';
import { httpTransport } from '../http1/http1';
import { sendHttp2 } from '../http2/http2';

function versionedTransport(usual: 1 | 2): Transport {
  return bare({
    send(request: HopRequest): Promise<HopResponse> {
      const version = versionOf(request, usual);
      if (version === 1) return httpTransport.send(request);
      return sendHttp2(request, version === 2);
    },
  });
}

/** Both speak the version that a request asks for. They differ in what they speak when it asks for none. */
export const nodeTransport: Transport = versionedTransport(1);
export const http2Transport: Transport = versionedTransport(2);

/** Sends over HTTP/2 where the TLS handshake offers it, whatever the settings say. */
export const offeringHttp2: SendHop = (request) => sendHttp2(request, false);
