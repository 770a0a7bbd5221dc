import { describe, expect, it } from 'vitest';
import { outputOf, runProgram } from '../support/program';
import { serveRaw } from '../support/server';
import { serveFor, wires } from '../support/wires';

function serveEndless(start, piece) {
  return serveRaw((socket) =>
    socket.once('data', () => {
      const more = (error) =>
        error || socket.write(piece.repeat(200), (failure) => setImmediate(more, failure));
      socket.write(start, more);
    }),
  );
}

describe.each(wires)('under a memory cap on %s', (adapter) => {
  const refusal = (url, config = {}) => {
    const program = `
      import rezo from 'rezo';
      const error = await rezo.get('${url}', ${JSON.stringify({ adapter, ...config })}).catch((e) => e);
      console.log(error.message, error.suggestion);`;
    return outputOf(runProgram(program, { nodeOptions: ['--max-old-space-size=64'], timeout: 15_000 }));
  };

  it('endless headers are refused', async () => {
    if (adapter === 'http2') {
      const fields = Object.fromEntries(Array.from({ length: 1000 }, (_, index) => [`x-${index}`, 'a']));
      const { url } = await serveFor(adapter, (_request, response) => response.writeHead(200, fields).end());
      expect(await refusal(url)).toMatch(/128 fields.*maxHeaderListPairs/);
    } else {
      const { url } = await serveEndless('HTTP/1.1 200 OK\r\n', 'X-More: more\r\n');
      expect(await refusal(url)).toMatch(/16384 bytes.*--max-http-header-size/);
    }
  });

  it('endless 1xx replies are refused', async () => {
    // These have no flow control, so a server with no bound would bury itself while the client is slow.
    let rounds = 0;
    const hint = ({ stream }) => {
      if (stream.closed || stream.destroyed || ++rounds > 100) return;
      for (let count = 0; count < 50; count++) stream.additionalHeaders({ ':status': 103 });
      setImmediate(hint, { stream });
    };
    const { url } = await (adapter === 'http2'
      ? serveFor(adapter, hint)
      : serveEndless('', 'HTTP/1.1 103 Early Hints\r\n\r\n'));
    expect(await refusal(url)).toMatch(/1024 interim.*--max-http-header-size/);
  });

  it.each([
    ['headers', 'HTTP/1.1 200 OK\r\n', 'X-More: more\r\n'],
    ['1xx replies', '', 'HTTP/1.1 100 Continue\r\n\r\n'],
  ])("a proxy's endless %s are refused", async (_name, start, piece) => {
    const { url: proxy } = await serveEndless(start, piece);
    // curl reads the proxy's reply itself.
    const limit =
      adapter === 'curl' ? /Proxy .*(curl's own|status 100)/ : /Proxy .*16384 bytes.*--max-http-header-size/;
    expect(await refusal('https://localhost:1234', { proxy })).toMatch(limit);
  });

  it('an endless redirect chain is refused', async () => {
    let hops = 0;
    const { url } = await serveFor(adapter, (_request, response) =>
      response.writeHead(302, { location: `/${++hops}` }).end(),
    );
    expect(await refusal(url)).toMatch(/Maximum number of redirects exceeded.*maxRedirects, which is 21/);
    expect(hops).toBe(22);
  });
});
