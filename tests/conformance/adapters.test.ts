import { once } from 'node:events';
import http from 'node:http';
import rezo from 'rezo';
import * as fetchEntry from 'rezo/adapters/fetch';
import * as httpEntry from 'rezo/adapters/http';
import * as undiciEntry from 'rezo/adapters/undici';
import { afterAll, beforeAll, describe, test } from 'vitest';
import { adapters } from '../support/adapters';
import { applies, type Capability, runCase } from './case';
import { topics } from './cases/index';
import { cases as node } from './cases/node';
import { createRoutes } from './routes';

const ON_NODE: Capability[] = ['node', 'manualRedirects', 'jar', 'rawBody', 'streamUpload', 'streamDownload'];
const PROFILES = {
  http: { entry: httpEntry, capabilities: [...ON_NODE, 'http1', 'reuse', 'tlsPhase'] },
  undici: { entry: undiciEntry, capabilities: [...ON_NODE, 'http1', 'reuse', 'tlsPhase'] },
  fetch: { entry: fetchEntry, capabilities: [...ON_NODE, 'http1', 'reuse', 'webTypes', 'tlsPhase'] },
};

describe.each(adapters)('the %s adapter', (adapter) => {
  const { entry, capabilities } = PROFILES[adapter];
  const routes = createRoutes();
  const servers = [http.createServer(routes), http.createServer(routes)];
  beforeAll(() => Promise.all(servers.map((server) => once(server.listen(0, '127.0.0.1'), 'listening'))));
  afterAll(() => servers.forEach((server) => server.close().closeAllConnections()));

  describe.each(Object.entries({ ...topics, node }))('%s', (_, cases) => {
    for (const each of cases.filter((candidate) => applies(candidate, capabilities))) {
      test(each.name, () => {
        const [origin, otherOrigin] = servers.map((server) => `http://127.0.0.1:${server.address().port}`);
        return runCase(each, {
          rezo,
          config: { adapter },
          executeRequest: entry.executeRequest,
          origin,
          otherOrigin,
        });
      });
    }
  });
});
