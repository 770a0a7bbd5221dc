import { join } from 'node:path';
import { expect, test } from 'vitest';
import { temporaryFolder } from '../support/folder';
import { outputOf, runProgram } from '../support/program';

// It runs in a process of its own, where nothing has been listed before the first snapshot.
const PROGRAM = `
import http from 'node:http';
import https from 'node:https';
import net from 'node:net';
import core from 'rezo/core';

const server = http.createServer((request, response) => response.end('{}')).listen(0, '127.0.0.1');
await new Promise((resolve) => server.once('listening', resolve));
const url = 'http://127.0.0.1:' + server.address().port;
const response = await core.get(url);
const shared = { core, defaults: core.defaults, http, https, globalThis };
const owners = { response, client: core.create(), httpAgent: http.globalAgent, httpsAgent: https.globalAgent };
for (const [name, owner] of Object.entries(owners)) shared[name + ' prototype'] = Object.getPrototypeOf(owner);
for (const each of [core.Axios, core.AxiosError, core.CanceledError, core.AxiosHeaders, net.Socket, Error, Object])
  shared[each.name + ' prototype'] = each.prototype;

function snapshot() {
  const members = new Map([['agents', http.globalAgent], ['secure agents', https.globalAgent]]);
  const note = (name, owner, keep = () => true) => {
    for (const key of Reflect.ownKeys(owner)) {
      const { value, get } = Object.getOwnPropertyDescriptor(owner, key);
      if (keep(key, value)) members.set(name + ' ' + String(key), get ?? value);
    }
  };
  // Node defines many globals only when they are first read.
  for (const [name, owner] of Object.entries(shared))
    note(name, owner, (key) => owner !== globalThis || key === 'fetch');
  for (const agent of [http.globalAgent, https.globalAgent]) {
    note(agent.protocol, agent, (key, value) => typeof value === 'function');
    note(agent.protocol + ' options', agent.options);
    members.set(agent.protocol + ' listeners', agent.listenerCount('free'));
  }
  return members;
}

const before = snapshot();
const entries = await Promise.all(['features', 'auth', 'testing', 'otel'].map((name) => import('rezo/' + name)));
const all = Object.assign({}, ...entries);
const { firefox } = await import('rezo/stealth');
const given = {
  awsSigV4: { region: 'r', service: 's', credentials: { accessKeyId: 'a', secretAccessKey: 'b' } },
  bearer: { token: 't' },
  digest: { username: 'u', password: 'p' },
  guard: { allow: ['127.0.0.1'] },
  oauth2: { tokenUrl: url, clientId: 'a', clientSecret: 'b' },
  proxyManager: { proxies: [url] },
  stealth: firefox,
  trace: null,
};
const others = ['defineFeature', 'checkOption', 'isFinal', 'isPublicAddress', 'resend'];
const names = Object.keys(all).filter((name) => /^[a-z]/.test(name) && !others.includes(name));
const changes = [];
for (const name of names) {
  const feature = name === 'cassette' ? all.cassette(process.env.CASSETTE) : all[name](given[name]);
  await core.create({ features: [feature] }).get(url).catch(() => {});
  const after = snapshot();
  for (const key of new Set([...before.keys(), ...after.keys()]))
    if (!Object.is(before.get(key), after.get(key))) changes.push(name + ': ' + key), before.set(key, after.get(key));
}
console.log(JSON.stringify({ count: names.length, changes }));
process.exit();
`;

test('listing and using a built-in feature changes no prototype, default or global agent', async () => {
  const env = { CASSETTE: join(temporaryFolder(), 'cassette.json'), CI: undefined };
  const { count, changes } = JSON.parse(await outputOf(runProgram(PROGRAM, { env })));
  expect(changes).toEqual([]);
  expect(count).toBeGreaterThan(30);
});
