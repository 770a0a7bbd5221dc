import type { HopRequest, HopResponse, SendHop, Transport } from '../../core/adapter/transport';
import { sendByScript } from '../../net/connection/pac-routes';
import { type HttpVersion, versionOf } from '../../net/http/version';
import { isPac } from '../../net/proxy/address';
import { bare } from '../../runtime/properties';
import { httpTransport } from '../http1/http1';
import { sendHttp2 } from '../http2/http2';

function send(request: HopRequest, version: HttpVersion): Promise<HopResponse> {
  const sendOn: SendHop = (hop) => (version === 1 ? httpTransport.send(hop) : sendHttp2(hop, version === 2));
  return request.proxy && isPac(request.proxy.url) ? sendByScript(request, sendOn) : sendOn(request);
}

function versionedTransport(usual: 1 | 2): Transport {
  return bare({ send: (request: HopRequest) => send(request, versionOf(request, usual)) });
}

/** Both speak the version that a request asks for. They differ in what they speak when it asks for none. */
export const nodeTransport: Transport = versionedTransport(1);
export const http2Transport: Transport = versionedTransport(2);

/** Sends over HTTP/2 where the TLS handshake offers it, whatever the settings say. */
export const offeringHttp2: SendHop = (request) => send(request, 'offered');
