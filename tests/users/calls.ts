import { AsyncLocalStorage } from 'node:async_hooks';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { setTimeout as delay } from 'node:timers/promises';
import { dataOf, secretOf } from './marks';

export const currentUser = new AsyncLocalStorage<string>();

const asChild = (optionsOf) => (base) => {
  const children = new Map();
  return (user) => {
    if (!children.has(user)) children.set(user, base.extend(optionsOf(user)));
    return { client: children.get(user), mayAskElsewhere: true };
  };
};
const perRequest = (optionsOf) => (base) => (user) => ({ client: base, options: optionsOf(user) });
const inherited = (client, mayAskElsewhere) => () => ({ client, mayAskElsewhere });

/** How a program can serve several users with one client. Each gives a function from a user to a client. */
export const WAYS = {
  'a child with Authorization': asChild((user) => ({
    headers: { Authorization: `Bearer ${secretOf(user, 'A')}` },
  })),
  'a child with an API key': asChild((user) => ({ headers: { 'X-API-Key': secretOf(user, 'B') } })),
  'a child with auth': asChild((user) => ({ auth: { username: 'app', password: secretOf(user, 'C') } })),
  'a child with a param': asChild((user) => ({ params: { key: secretOf(user, 'D') } })),
  'a child with cookies': asChild((user) => ({ cookies: { login: secretOf(user, 'E') } })),
  'a child with a tenant': asChild((user) => ({ headers: { 'X-Tenant-Id': dataOf(user) } })),
  'a child with bearer': asChild((user) => ({
    bearer: { token: secretOf(user, 'Expired'), refresh: () => delay(2, secretOf(user, 'F')) },
  })),
  'Authorization on the request': perRequest((user) => ({
    headers: { Authorization: `Bearer ${secretOf(user, 'G')}` },
  })),
  'a tenant on the request': perRequest((user) => ({ headers: { 'X-Tenant-Id': dataOf(user) } })),
  'an interceptor and AsyncLocalStorage': (base) => {
    const client = base.extend();
    client.interceptors.request.use((config) => {
      config.headers.set('X-Auth-Token', secretOf(currentUser.getStore(), 'H'));
      return config;
    });
    return inherited(client, false);
  },
  'a hook and AsyncLocalStorage': (base) => {
    const name = (config) => void config.headers.set('X-Auth-Token', secretOf(currentUser.getStore(), 'I'));
    return inherited(base.extend({ hooks: { beforeRequest: [name] } }), false);
  },
  'bearer and AsyncLocalStorage': (base) => {
    const token = () => secretOf(currentUser.getStore(), 'Expired');
    const refresh = async () => (await delay(2), secretOf(currentUser.getStore(), 'J'));
    const shouldRefresh = ({ status }) => delay(1, status === 401);
    return inherited(base.extend({ bearer: { token, refresh, shouldRefresh } }), true);
  },
};

async function joined(items) {
  const found = [];
  for await (const item of items) found.push(item);
  return JSON.stringify(found);
}

/** Each gives all that the caller received, as text. */
export const METHODS = {
  get: async (client, url, options) => JSON.stringify((await client.get(url, options)).data),
  put: async (client, url, options) => JSON.stringify((await client.put(url, { a: 1 }, options)).data),
  post: async (client, url, options) => JSON.stringify((await client.post(url, { a: 1 }, options)).data),
  stream: (client, url, options) => text(client.stream(url, options)),
  jsonLines: (client, url, options) => joined(client.jsonLines(url, options)),
  paginate: (client, url, options) => joined(client.paginate(url, options)),
  async download(client, url, options, folder) {
    const path = join(folder, options.headers['X-Request-Id']);
    await client.download(url, path, options);
    return readFileSync(path, 'utf8');
  },
  fetch: async (client, url, { headers }) => {
    const response = await client.fetch(url, { headers });
    // The body of a refusal holds the caller's own credentials.
    return response.ok ? response.text() : (await response.text(), undefined);
  },
};
