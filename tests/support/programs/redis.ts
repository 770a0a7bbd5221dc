import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Redis, type RedisOptions } from 'ioredis';
import { onTestFinished } from 'vitest';
import { closedPort } from '../server';

/** Runs redis-server on a loopback port until the current test ends. Its data survives `stop` and `start`. */
export async function startRedis() {
  const port = await closedPort();
  const folder = await mkdtemp(join(tmpdir(), 'rezo-redis-'));
  const settings = ['--bind', '127.0.0.1', '--port', `${port}`, '--dir', folder, '--save', '3600 1'];
  let server: ChildProcess;

  const start = () =>
    new Promise<void>((resolve, reject) => {
      let log = '';
      server = spawn('redis-server', settings, { stdio: ['ignore', 'pipe', 'inherit'] });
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
    connect(options: Pick<RedisOptions, 'keyPrefix' | 'enableOfflineQueue' | 'lazyConnect'> = {}) {
      const client = new Redis(port, '127.0.0.1', { retryStrategy: () => 50, ...options });
      onTestFinished(() => client.disconnect());
      return client;
    },
  };
}
