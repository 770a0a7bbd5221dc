import http2 from 'node:http2';
import https from 'node:https';
import { certificates } from '../../support/certificates';
import { listen } from '../../support/server';

export const trusting = (options = {}) =>
  new https.Agent({ ca: certificates.ca, keepAlive: true, ...options });

export const pairsOf = (raw) => raw.flatMap((name, index) => (index % 2 ? [] : [[name, raw[index + 1]]]));

/** Records each request, with the settings and the window of its session. */
export async function serveHttp2(handler) {
  const requests = [];
  const server = http2.createSecureServer(
    { key: certificates.key, cert: certificates.cert },
    (request, response) => {
      const { url, headers, rawHeaders } = request;
      const { remoteSettings, state } = request.stream.session;
      requests.push({
        url,
        headers,
        rawHeaders,
        settings: { ...remoteSettings },
        window: state.remoteWindowSize,
      });
      request.resume().on('end', () => handler(request, response));
    },
  );
  return Object.assign(await listen(server, 'https'), { requests });
}
