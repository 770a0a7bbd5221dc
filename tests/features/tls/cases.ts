import { createPrivateKey } from 'node:crypto';
import http2 from 'node:http2';
import https from 'node:https';
import net from 'node:net';
import tls from 'node:tls';
import rezo from 'rezo';
import { expect, test } from 'vitest';
import { certificates, createNamesake, issueCertificate, pinOf } from '../../support/certificates';
import { failureOf } from '../../support/failure';
import { serveProxy, serveSocks } from '../../support/proxies';
import { listen, serve, serveRaw } from '../../support/server';

export const { ca } = certificates;
export const alice = issueCertificate(['alice']);
export const bob = issueCertificate(['bob']);
export const wrongPin = pinOf(bob.cert);

/** Speaks both versions of HTTP, and answers with what it saw of the connection. `?to=` redirects. */
export async function serveMirror(options = {}) {
  const seen = [];
  const { key, cert } = certificates;
  const settings = { key, cert, ca, requestCert: true, rejectUnauthorized: false, allowHTTP1: true };
  const server = http2.createSecureServer({ ...settings, ...options }, (request, response) => {
    const { socket, headers } = request;
    const query = new URL(request.url, 'https://a.test').searchParams;
    seen.push({
      client: socket.getPeerCertificate().subject?.CN ?? null,
      name: socket.servername || null,
      host: headers.host ?? headers[':authority'],
      from: socket.remoteAddress,
      resumed: socket.isSessionReused(),
    });
    if (query.has('to')) response.writeHead(302, { location: query.get('to') });
    else if (query.has('next')) response.writeHead(200, { link: `<${query.get('next')}>; rel="next"` });
    else response.writeHead(200, { 'cache-control': 'max-age=60' });
    response.end(JSON.stringify(query.has('page') ? [1] : seen.at(-1)));
  });
  return Object.assign(await listen(server, 'https'), { seen });
}

/** Stands in front of a proxy, and notes who connects. With `secure`, it makes that an HTTPS proxy. */
async function serveFront(port, secure) {
  const seen = [];
  const pass = (client) => {
    seen.push({ from: client.remoteAddress, client: client.getPeerCertificate?.().subject?.CN });
    const onward = net.connect(port, '127.0.0.1').on('error', () => client.destroy());
    client.on('error', () => {}).on('close', () => onward.destroy());
    client.pipe(onward).pipe(client);
  };
  const settings = { ...certificates, requestCert: true, rejectUnauthorized: false, maxVersion: 'TLSv1.2' };
  return Object.assign(await (secure ? listen(tls.createServer(settings, pass)) : serveRaw(pass)), { seen });
}

/** What must hold on every adapter. */
export function tlsCases(adapter) {
  const client = (settings, more = {}) => rezo.create({ adapter, tls: settings, ...more });
  const get = async (url, settings, more) => (await client(settings, more).get(url)).data;
  const codeOf = (error) => error.cause?.code ?? error.code;

  test('trusts ca or extraCa, and nothing that was not given', async () => {
    const server = await serveMirror();
    expect(await get(server.url, { ca })).toMatchObject({ client: null });
    expect(await get(server.url, { extraCa: [Buffer.from(ca)] })).toMatchObject({ client: null });
    for (const settings of [{}, { ca: createNamesake().ca }])
      expect((await failureOf(get(server.url, settings))).isTlsError).toBe(true);
    expect(server.seen).toHaveLength(2);
  });

  test('shows each request its own client certificate', async () => {
    const server = await serveMirror();
    const passphrase = 'open "sesame"';
    const key = createPrivateKey(bob.key).export({
      type: 'pkcs8',
      format: 'pem',
      cipher: 'aes-128-cbc',
      passphrase,
    });
    const api = client({ ca, cert: new TextEncoder().encode(bob.cert), key: Buffer.from(key), passphrase });
    await api.get(server.url);
    await api.get(server.url, { tls: alice });
    await get(server.url, { ca });
    await api.post(server.url, 'body');
    expect(server.seen.map((each) => each.client)).toEqual(['bob', 'alice', null, 'bob']);
  });

  test('refuses a server below minVersion', async () => {
    const server = await serveMirror({ maxVersion: 'TLSv1.2' });
    await get(server.url, { ca, minVersion: 'TLSv1.2' });
    expect((await failureOf(get(server.url, { ca, minVersion: 'TLSv1.3' }))).isTlsError).toBe(true);
    expect(server.seen).toHaveLength(1);
  });

  test('asks for servername and checks it, and leaves the Host header alone', async () => {
    const server = await serveMirror();
    const host = `127.0.0.1:${server.port}`;
    expect(await get(server.url, { ca, servername: 'a.test' })).toMatchObject({ name: 'a.test', host });
    const error = await failureOf(get(server.url, { ca, servername: 'other.test' }));
    expect(codeOf(error)).toBe('ERR_TLS_CERT_ALTNAME_INVALID');
  });

  test('keeps the certificate and the name to the first origin', async () => {
    const [first, second] = [await serveMirror(), await serveMirror()];
    const api = client({ ca, ...alice, servername: 'a.test' });
    expect((await api.get(`${first.url}/?to=/same`)).data).toMatchObject({ client: 'alice', name: 'a.test' });
    await api.get(`${first.url}/?to=${second.url}/?to=/again`);
    for await (const _page of api.paginate(`${first.url}/?page&next=${second.url}/?page`));
    expect(second.seen).toMatchObject(Array(3).fill({ client: null, name: null }));
  });

  test.each([true, false])(
    'checks pins with rejectUnauthorized %s, and does not retry',
    async (rejectUnauthorized) => {
      const server = await serveMirror();
      const more = { rejectUnauthorized, retry: { limit: 2, delay: 1, condition: () => true } };
      const trust = rejectUnauthorized ? { ca } : {};
      const error = await failureOf(get(server.url, { ...trust, pins: { '127.0.0.1': wrongPin } }, more));
      expect(error).toMatchObject({ code: 'ERR_TLS_PIN_MISMATCH', isTlsError: true, isRetryable: false });
      expect(error.seenPins[0]).toBe(pinOf(certificates.cert));
      expect(error.message).toContain(pinOf(certificates.cert));
      expect(error.config.url).toBe(server.url);
      expect([server.connections, server.seen.length]).toEqual([1, 0]);
      await get(server.url, { ...trust, pins: { '127.0.0.1': [wrongPin, pinOf(certificates.cert)] } }, more);
      await get(server.url, { ...trust, pins: { 'a.test': wrongPin } }, more);
    },
  );

  test.each(['TLSv1.2', 'TLSv1.3'])(
    'sends no byte to a server with another key, on %s',
    async (maxVersion) => {
      let received = '';
      const closed = [];
      const settings = { ...certificates, maxVersion, ALPNProtocols: ['h2', 'http/1.1'] };
      const raw = tls.createServer(settings, (socket) =>
        socket.on('error', () => {}).on('data', (data) => (received += data)),
      );
      raw.on('connection', (socket) => closed.push(new Promise((resolve) => socket.on('close', resolve))));
      const server = await listen(raw, 'https');
      const error = await failureOf(
        client({ ca, pins: { '127.0.0.1': wrongPin } }).post(server.url, 'secret'),
      );
      await Promise.all(closed);
      expect([error.code, received]).toEqual(['ERR_TLS_PIN_MISMATCH', '']);
    },
  );

  test('still verifies a pinned server, and pins the target of a redirect', async () => {
    const server = await serveMirror();
    const unverified = await failureOf(get(server.url, { pins: { '127.0.0.1': pinOf(certificates.cert) } }));
    expect(codeOf(unverified)).toMatch(/CERT|VERIFY/);
    const url = `${server.url}/?to=https://localhost:${server.port}/`;
    const error = await failureOf(get(url, { ca, pins: { 'LOCALHOST.': wrongPin } }, { family: 4 }));
    expect(error.code).toBe('ERR_TLS_PIN_MISMATCH');
  });

  test('sends nothing to a pinned host in clear', async () => {
    const plain = await serve((_, response) => response.end());
    const { key, cert } = certificates;
    const redirect = (_, response) => response.writeHead(307, { location: plain.url }).end();
    const secure = await listen(http2.createSecureServer({ key, cert, allowHTTP1: true }, redirect), 'https');
    const pin = pinOf(cert);
    const pinned = client({ ca, pins: { '127.0.0.1': pin } }, { retry: 1 });
    const named = client({ ca, servername: 'localhost', pins: { localhost: pin } });
    for (const call of [
      () => pinned.post(secure.url, 'secret'),
      () => named.post(secure.url, 'secret'),
      () => pinned.get(plain.url),
      () => pinned.paginate(plain.url).next(),
    ]) {
      expect(await failureOf(call())).toMatchObject({
        code: 'ERR_TLS_PIN_MISMATCH',
        message: '127.0.0.1 has tls.pins, so nothing is sent to it over http:',
      });
    }
    expect(plain.connections).toBe(0);
    await get(plain.url, { pins: { 'a.test': pin } }, { httpVersion: 1 });
    await pinned.get(plain.url, { tls: false, httpVersion: 1 });
    expect(plain.requests).toHaveLength(2);
  });

  test('reads a Buffer again that has been given other contents', async () => {
    const server = await serveMirror();
    const bytes = Buffer.alloc(8192, '\n');
    bytes.write(ca);
    await get(server.url, { ca: bytes });
    bytes.fill('\n').write(createNamesake().ca);
    expect((await failureOf(get(server.url, { ca: bytes }))).isTlsError).toBe(true);
  });

  test('takes no pin from a certificate that the server only appends', async () => {
    const other = createNamesake();
    const { key, cert } = other.issue(['127.0.0.1']);
    const server = await serveMirror({ key, cert: cert + ca });
    for (const rejectUnauthorized of [true, false]) {
      const settings = { ca: other.ca, pins: { '127.0.0.1': pinOf(ca) } };
      const error = await failureOf(get(server.url, settings, { rejectUnauthorized }));
      expect(error.code).toBe('ERR_TLS_PIN_MISMATCH');
      expect(error.seenPins).not.toContain(pinOf(ca));
    }
  });

  test('connects from localAddress', async () => {
    const secure = await serveMirror();
    const plain = await serve((request, response) => response.end(request.socket.remoteAddress));
    for (const localAddress of ['127.0.0.2', '127.0.0.3']) {
      expect(await get(secure.url, { ca }, { localAddress })).toMatchObject({ from: localAddress });
      expect(await get(`http://localhost:${plain.port}`, undefined, { localAddress, httpVersion: 1 })).toBe(
        localAddress,
      );
    }
  });

  test.each(['http', 'https', 'socks5'])(
    'applies to the origin inside a tunnel through %s',
    async (scheme) => {
      const server = await serveMirror();
      const real = await (scheme === 'socks5' ? serveSocks() : serveProxy());
      const front = await serveFront(real.port, scheme === 'https');
      const httpsAgent = scheme === 'https' ? new https.Agent({ ca }) : undefined;
      const more = { proxy: `${scheme}://127.0.0.1:${front.port}`, localAddress: '127.0.0.4', httpsAgent };
      const settings = { ca, ...alice, servername: 'b.test', minVersion: 'TLSv1.3' };
      const pinned = (pin) => get(server.url, { ...settings, pins: { 'b.test': pin } }, more);
      expect(await pinned(pinOf(certificates.cert))).toMatchObject({
        client: 'alice',
        name: 'b.test',
        from: '127.0.0.1',
      });
      expect((await failureOf(pinned(wrongPin))).code).toBe('ERR_TLS_PIN_MISMATCH');
      expect(front.seen).toEqual(Array(2).fill({ from: '127.0.0.4', client: undefined }));
      expect(server.seen).toHaveLength(1);
    },
  );

  test('does not trust a proxy for the sake of tls.ca', async () => {
    const [server, proxy] = [await serveMirror(), await serveProxy({ tls: true })];
    const error = await failureOf(get(server.url, { ca }, { proxy: proxy.url }));
    expect([error.isProxyError, proxy.requests]).toEqual([true, []]);
  });

  test('binds the socket to a proxy that forwards', async () => {
    const server = await serve((_request, response) => response.end('ok'));
    const front = await serveFront((await serveProxy()).port, false);
    await get(server.url, { ca }, { proxy: front.url, localAddress: '127.0.0.5', httpVersion: 1 });
    expect(front.seen).toMatchObject([{ from: '127.0.0.5' }]);
  });

  test("adds to an agent's options, and refuses to contradict them", async () => {
    const server = await serveMirror();
    const httpsAgent = new https.Agent({ ca });
    expect(await get(server.url, alice, { httpsAgent })).toMatchObject({ client: 'alice' });
    const error = await failureOf(get(server.url, { ca: createNamesake().ca }, { httpsAgent }));
    expect(error.message).toBe('tls.ca conflicts with the ca of the https agent: set it in one place');
  });
}
