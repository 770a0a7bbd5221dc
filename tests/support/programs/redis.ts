import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Cluster, type ClusterOptions, Redis, type RedisOptions } from 'ioredis';
import { onTestFinished, vi } from 'vitest';
import { closedPort } from '../server';

/** Runs redis-server on a loopback port until the current test ends. Its data survives `stop` and `start`. */
export async function startRedis(...more: string[]) {
  const port = await closedPort();
  const folder = await mkdtemp(join(tmpdir(), 'rezo-redis-'));
  const settings = ['--bind', '127.0.0.1', '--port', `${port}`, '--dir', folder, '--save', '3600 1'];
  let server: ChildProcess;

  const start = () =>
    new Promise<void>((resolve, reject) => {
      let log = '';
      server = spawn('redis-server', [...settings, ...more], { stdio: ['ignore', 'pipe', 'inherit'] });
      server.on('error', reject).on('exit', () => reject(new Error(`redis-server ended:\n${log}`)));
      server.stdout!.on('data', (text) => (log += text).includes('Ready to accept') && resolve());
    });
  const stop = async (signal: NodeJS.Signals = 'SIGTERM') => {
    if (server.kill(signal)) await once(server, 'exit');
  };
  onTestFinished(async () => {
    await stop('SIGKILL');
    await rm(folder, { recursive: true });
  });
  await start();

  return {
    port,
    start,
    stop,
    freeze: () => void server.kill('SIGSTOP'),
    thaw: () => void server.kill('SIGCONT'),
    connect(
      options: Pick<
        RedisOptions,
        'keyPrefix' | 'enableOfflineQueue' | 'lazyConnect' | 'username' | 'password'
      > = {},
    ) {
      const client = new Redis(port, '127.0.0.1', { retryStrategy: () => 50, ...options });
      onTestFinished(() => client.disconnect());
      return client;
    },
  };
}

const patiently = { timeout: 20_000, interval: 50 };

/** A primary and its read-only replica. */
export async function startReplica() {
  const primary = await startRedis('--repl-diskless-sync-delay', '0');
  const replica = await startRedis('--replicaof', '127.0.0.1', `${primary.port}`);
  const reader = replica.connect();
  await vi.waitUntil(async () => (await reader.info('replication')).includes('link_status:up'), patiently);
  return { primary, replica };
}

/** A cluster just after a node was added: the first has every slot, and the second none. */
export async function startCluster() {
  const startNode = async () => {
    const bus = await closedPort();
    const server = await startRedis('--cluster-enabled', 'yes', '--cluster-port', `${bus}`);
    const admin = server.connect();
    return { port: server.port, bus, admin, id: await admin.cluster('MYID') };
  };
  const source = await startNode();
  const target = await startNode();
  await source.admin.call('CLUSTER', 'ADDSLOTSRANGE', 0, 16_383);
  await source.admin.call('CLUSTER', 'MEET', '127.0.0.1', target.port, target.bus);
  for (const { admin } of [source, target])
    await vi.waitUntil(async () => /state:ok[^]*known_nodes:2/.test(await admin.cluster('INFO')), patiently);

  return {
    port: source.port,
    connect(options: ClusterOptions = {}) {
      const client = new Cluster([{ host: '127.0.0.1', port: source.port }], options);
      onTestFinished(() => client.disconnect());
      return client;
    },
    /** Starts to move the slot of one name to the second node, by the commands that `redis-cli --cluster` sends. */
    async reshard(name: string) {
      const slot = await source.admin.cluster('KEYSLOT', name);
      await target.admin.cluster('SETSLOT', slot, 'IMPORTING', source.id);
      await source.admin.cluster('SETSLOT', slot, 'MIGRATING', target.id);
      const moveKey = async () => {
        const [key] = await source.admin.cluster('GETKEYSINSLOT', slot, 1);
        if (key) await source.admin.call('MIGRATE', '127.0.0.1', target.port, key, 0, 5000);
        return Boolean(key);
      };
      const finish = async () => {
        while (await moveKey());
        for (const { admin } of [target, source]) await admin.cluster('SETSLOT', slot, 'NODE', target.id);
      };
      return { moveKey, finish };
    },
  };
}
