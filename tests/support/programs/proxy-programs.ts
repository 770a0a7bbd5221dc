import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFile } from 'node:fs/promises';
import net from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import tls from 'node:tls';
import { onTestFinished } from 'vitest';
import { certificates } from '../certificates';
import { temporaryFolder } from '../folder';
import { closedPort, listen, type Listener } from '../server';

// Debian's proxies, each on a free loopback port until the current test ends.

export interface ProxyProgram {
  port: number;
  stop(): Promise<void>;
  /** Starts it again on the same port. */
  start(): Promise<void>;
}

export const login = { username: 'ada', password: 'lovelace' };

async function accepts(port: number): Promise<boolean> {
  const socket = net.connect(port, '127.0.0.1');
  const connected = await once(socket, 'connect').catch(() => false);
  socket.destroy();
  return Boolean(connected);
}

async function run(command: string, args: string[], port: number): Promise<ProxyProgram> {
  let stop = async () => {};
  async function start() {
    const env = { PATH: `${process.env.PATH}:/usr/sbin` };
    // In a group of its own, because dante forks, and signals its whole group when it ends.
    const child = spawn(command, args, { env, detached: true, stdio: ['ignore', 'ignore', 'pipe'] });
    let errors = '';
    let ended = false;
    child.stderr.on('data', (text) => (errors += text));
    child.on('error', (error) => (errors += error.message));
    const closed = new Promise((resolve) => child.on('close', () => resolve((ended = true))));
    stop = async () => {
      if (!ended && child.pid) process.kill(-child.pid, 'SIGKILL');
      await closed;
    };
    for (let tries = 0; !(await accepts(port)); tries++) {
      if (ended || tries > 500) throw new Error(`${command} did not start: ${errors}`);
      await sleep(20);
    }
  }
  onTestFinished(() => stop());
  await start();
  return { port, start, stop: () => stop() };
}

async function configFile(lines: string[]): Promise<string> {
  const folder = temporaryFolder();
  await writeFile(join(folder, 'proxy.conf'), `${lines.join('\n')}\n`);
  return join(folder, 'proxy.conf');
}

/** HTTP forwarding and CONNECT, behind `login`. */
export async function startTinyproxy(): Promise<ProxyProgram> {
  const port = await closedPort();
  const file = await configFile([
    `Port ${port}`,
    'Listen 127.0.0.1',
    'Timeout 30',
    `BasicAuth ${login.username} ${login.password}`,
  ]);
  return run('tinyproxy', ['-d', '-c', file], port);
}

/** SOCKS5, behind `login`. */
export async function startMicrosocks(): Promise<ProxyProgram> {
  const port = await closedPort();
  return run(
    'microsocks',
    ['-i', '127.0.0.1', '-p', String(port), '-u', login.username, '-P', login.password],
    port,
  );
}

/** SOCKS4, which has no passwords. */
export async function startDante(): Promise<ProxyProgram> {
  const port = await closedPort();
  const file = await configFile([
    'logoutput: stderr',
    `internal: 127.0.0.1 port = ${port}`,
    'external: 127.0.0.1',
    'clientmethod: none',
    'socksmethod: none',
    'client pass { from: 127.0.0.1/32 to: 127.0.0.1/32 }',
    'socks pass { from: 127.0.0.1/32 to: 127.0.0.1/32 }',
  ]);
  return run('danted', ['-f', file, '-p', `${file}.pid`], port);
}

/** Passes connections on to `port` and counts them. With `secure`, it makes an HTTP proxy an HTTPS one. */
export function serveFront(port: number, secure: boolean): Promise<Listener> {
  const pass = (client: net.Socket) => {
    const onward = net.connect(port, '127.0.0.1').on('error', () => client.destroy());
    client.on('error', () => {}).on('close', () => onward.destroy());
    client.pipe(onward).pipe(client);
  };
  const { key, cert } = certificates;
  return listen(secure ? tls.createServer({ key, cert }, pass) : net.createServer(pass));
}
