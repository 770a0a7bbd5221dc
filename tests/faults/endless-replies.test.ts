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

/** The frames are written by hand, because Deno's own server stalls under so many interim replies. */
function serveEndlessHints() {
  const settings = '\0\0\0\x04\0\0\0\0\0';
  const requestOnStream1 = '\x01\x05\0\0\0\x01';
  const hint = '\0\0\x05\x01\x04\0\0\0\x01\x08\x03103';
  return serveRaw((socket) => {
    const more = (error?) =>
      error || socket.write(hint.repeat(200), (failure) => setImmediate(more, failure));
    socket.on('data', (chunk) => chunk.includes(requestOnStream1) && more());
    socket.write(settings);
  });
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
    const { url } = await (adapter === 'http2'
      ? serveEndlessHints()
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
