import http from 'node:http';
import http2 from 'node:http2';
import https from 'node:https';
import { adapters } from './adapters';
import { certificates } from './certificates';
import { listen } from './server';

/** The integration tests run the faults again on curl, and on undici with connection options. */
const only = process.env.FAULTS_ON;

/** The adapters that open their own connections. */
export const wires = only ? [only] : [...adapters, 'http2'];
export const http1Wires = wires.filter((adapter) => adapter !== 'http2');

/** Starts a server that speaks what `adapter` does. The handler reads the body itself. */
export function serveFor(adapter: string, handler: http.RequestListener, { tls = false } = {}) {
  const keys = { key: certificates.key, cert: certificates.cert };
  const overHttp2 = () => (tls ? http2.createSecureServer(keys) : http2.createServer());
  const overHttp1 = () => (tls ? https.createServer(keys) : http.createServer());
  const server = adapter === 'http2' ? overHttp2() : overHttp1();
  return listen(server.on('request', handler), tls ? 'https' : 'http');
}

export function trustingAgent(options: https.AgentOptions = {}) {
  return new https.Agent({ ca: certificates.ca, keepAlive: true, ...options });
}
