import { once } from 'node:events';
import http2 from 'node:http2';
import rezo from 'rezo';
import * as fetchEntry from 'rezo/adapters/fetch';
import * as http2Entry from 'rezo/adapters/http2';
import { afterAll, beforeAll, describe, test } from 'vitest';
import { certificates } from '../support/certificates';
import { applies, type Capability, runCase } from './case';
import { topics } from './cases/index';
import { cases as node } from './cases/node';
import { createRoutes } from './routes';

const ON_NODE: Capability[] = ['node', 'manualRedirects', 'jar', 'rawBody', 'streamUpload', 'streamDownload'];
const { key, cert, ca } = certificates;

describe.each([
  ['the http2 adapter in cleartext', 'http', http2Entry, { adapter: 'http2' }, 'tlsPhase'],
  ['http2: true over TLS', 'https', http2Entry, { http2: true, http2Options: { ca } }, 'tlsPhase'],
  [
    'httpVersion: 2 on the fetch adapter',
    'http',
    fetchEntry,
    { adapter: 'fetch', httpVersion: 2 },
    'webTypes',
  ],
])('%s', (_name, scheme, { executeRequest }, config, capability) => {
  const routes = createRoutes();
  const sessions = new Set<http2.Http2Session>();
  const servers = [0, 1].map(() =>
    (scheme === 'https' ? http2.createSecureServer({ key, cert }) : http2.createServer())
      .on('request', routes)
      .on('session', (session) => sessions.add(session)),
  );
  beforeAll(() => Promise.all(servers.map((server) => once(server.listen(0, '127.0.0.1'), 'listening'))));
  afterAll(() => {
    for (const server of servers) server.close();
    for (const session of sessions) session.destroy();
  });

  describe.each(Object.entries({ ...topics, node }))('%s', (_, cases) => {
    for (const each of cases.filter((candidate) => applies(candidate, [...ON_NODE, 'reuse', capability]))) {
      test(each.name, () => {
        const [origin, otherOrigin] = servers.map(
          (server) => `${scheme}://127.0.0.1:${server.address().port}`,
        );
        return runCase(each, { rezo, config, executeRequest, origin, otherOrigin });
      });
    }
  });
});
