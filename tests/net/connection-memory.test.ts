import { describe, expect, test } from 'vitest';
import { certificates } from '../support/certificates';
import { outputOf, runProgram } from '../support/program';
import { serveProxy, serveSocks } from '../support/proxies';
import { serveFor } from '../support/wires';

const hello = (request, response) => request.resume().on('end', () => response.end('hello'));

describe.each(['http', 'undici', 'http2'])('on %s', (adapter) => {
  test.each([false, true])(
    'an open connection keeps no finished request in memory (TLS: %s)',
    async (tls) => {
      const server = await serveFor(adapter, hello, { tls });
      const routes = {
        direct: { family: 4 },
        dnsCache: { dnsCache: true },
        socks: { proxy: `socks5h://127.0.0.1:${(await serveSocks()).port}` },
        ...(tls && { tunnel: { proxy: (await serveProxy()).url } }),
      };
      const program = `
      import { setTimeout as sleep } from 'node:timers/promises';
      import rezo from 'rezo';
      import { guard } from 'rezo/features';
      const routes = { ...${JSON.stringify(routes)}, guard: { features: [guard({ allow: ['127.0.0.1', '::1'] })] } };
      const shared = { adapter: '${adapter}', timeout: 9000, tls: ${JSON.stringify({ ca: certificates.ca })} };
      const url = '${tls ? 'https' : 'http'}://localhost:${server.port}';
      const firsts = [];
      for (const [name, route] of Object.entries(routes)) {
        const client = rezo.create({ ...shared, ...route });
        const send = async () => new WeakRef((await client.post(url, 'text')).config);
        firsts.push({ name, first: await send() });
        await send();
      }
      const kept = () => firsts.filter(({ first }) => first.deref()).map(({ name }) => name);
      for (let tries = 0; tries < 20 && kept().length > 0; tries++) await sleep(10).then(() => gc());
      console.log(JSON.stringify(kept()));`;

      expect(await outputOf(runProgram(program, { nodeOptions: ['--expose-gc'] }))).toBe('[]');
    },
  );
});
