import axios from 'axios';
import rezo from 'rezo';
import core from 'rezo/core';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { outputOf, runProgram } from '../support/program';
import { serve } from '../support/server';
import { toolServers, tourProgram } from '../support/tool-servers';
import tour from '../support/tool-tour.cjs';

const run = async (source: string) => JSON.parse(await outputOf(runProgram(source, { type: 'commonjs' })));

const fakeTimers = `
  const { timers } = require('node:test').mock;
  timers.enable();
  return { tick: (time) => timers.tick(time) };`;
const lostFiles = `
  client.toFormData({});
  require('node:fs').readFileSync = (path) => { throw new Error('No such file: ' + path); };
  return {};`;
const otherPromise = `globalThis.Promise = class extends Promise {}; return {};`;

test.each([
  ['rezo', 'the fake timers of node:test', 'before', fakeTimers],
  ['rezo/core', 'the fake timers of node:test', 'after', fakeTimers],
  ['rezo', 'unreadable files', 'after', lostFiles],
  ['rezo', 'another global Promise', 'after', otherPromise],
])('%s works with %s, from %s its import', async (name, _title, when, tool) => {
  const servers = await toolServers();
  const expected = JSON.parse(JSON.stringify(await tour(axios, servers)));
  const timed = { 'http timeout': 'waiting, timed out', 'fetch timeout': 'waiting, timed out' };

  expect(Object.values(expected).join()).not.toMatch(/hangs|fails/);
  expect(await run(tourProgram(name, tool, when, servers))).toEqual({
    ...expected,
    ...(tool === fakeTimers && timed),
  });
});

describe.each([
  ['the timers alone', ['setTimeout', 'clearTimeout']],
  ['the timers and Date', ['setTimeout', 'clearTimeout', 'setImmediate', 'Date']],
  ['every clock', ['setTimeout', 'clearTimeout', 'setImmediate', 'Date', 'performance', 'hrtime']],
] as const)('with %s faked', (_title, toFake) => {
  afterEach(() => void vi.useRealTimers());

  test('a queue keeps its rate', async () => {
    vi.useFakeTimers({ toFake: [...toFake] });
    let sent = 0;
    const adapter = async (config) => (sent++, { status: 200, headers: {}, config }) as never;
    const client = rezo.create({ adapter, queue: { interval: 60_000, intervalCap: 1 } });
    const calls = Promise.all([client.get('/1'), client.get('/2'), client.get('/3')]);
    const counts: number[] = [];
    for (const time of [50_000, 10_000, 60_000]) counts.push((await vi.advanceTimersByTimeAsync(time), sent));

    expect(counts).toEqual([1, 2, 3]);
    await calls;
  });

  test('each chunk restarts the idle limit', async () => {
    let reply;
    const server = await serve((_request, response) => void (reply = response).write('a'));
    vi.useFakeTimers({ toFake: [...toFake] });
    const { data } = await rezo.get(server.url, { timeout: 60_000, responseType: 'stream' });
    const chunks = data[Symbol.asyncIterator]();
    await chunks.next();
    for (const letter of 'bc') {
      await vi.advanceTimersByTimeAsync(40_000);
      reply.write(letter);
      expect(String((await chunks.next()).value)).toBe(letter);
    }
    const last = chunks.next().catch((error) => error);
    await vi.advanceTimersByTimeAsync(60_000);

    expect(await last).toMatchObject({ code: 'ECONNABORTED', phase: 'body' });
  });
});

test.each([rezo, core])(
  'no method has the name of a bound function, which automatic mocks treat apart',
  (client) => {
    const members = Object.values(client.create()).concat(client, Object.values(client));
    const names = members.filter((member) => typeof member === 'function').map((method) => method.name);

    expect(names.length).toBeGreaterThan(20);
    expect(names.filter((name) => name.startsWith('bound '))).toEqual([]);
  },
);
