// Plain calls, and making clients.
import { small } from '../harness/documents.mjs';
import { reply } from '../harness/jobs/replies.mjs';

export const routes = {
  '/small': reply(small.text),
};

export const jobs = {
  get: {
    title: 'GET, 1 kB of JSON',
    core: [],
    ours({ create, url }) {
      const api = create();
      return () => api.get(`${url}/small`);
    },
    isCorrect: small.isCorrect,
  },
  create: {
    title: '`create()` alone',
    target: 1,
    core: [],
    adapters: [],
    ours:
      ({ client, url }) =>
      () =>
        client.create({ baseURL: url, timeout: 5000, headers: { 'X-Tenant': 'ada' } }),
    isCorrect: (api) => api.defaults.timeout === 5000,
  },
};
