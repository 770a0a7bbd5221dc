import { spawn } from 'node:child_process';
import { existsSync } from 'node:fs';
import { chmod, mkdir, mkdtemp, readFile, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { onTestFinished } from 'vitest';
import { closedPort } from '../server';

export interface ApacheOptions {
  /** By their short names, such as `auth_digest`. */
  modules: string[];
  directives: string;
  /** By path under the server's root. The documents are in `site/`. */
  files: Record<string, string>;
}

/** Starts Debian's Apache in a folder of its own, on a free loopback port, until the current test ends. */
export async function startApache({ modules, directives, files }: ApacheOptions) {
  const root = await mkdtemp(join(tmpdir(), 'rezo-apache-'));
  // Started by root, its workers run as another user.
  await chmod(root, 0o755);
  const port = await closedPort();
  const configuration = [
    ...['mpm_event', 'authz_core', ...modules].map(
      (name) => `LoadModule ${name}_module /usr/lib/apache2/modules/mod_${name}.so`,
    ),
    `ServerName 127.0.0.1\nListen 127.0.0.1:${port}\nDocumentRoot site`,
    'DefaultRuntimeDir .\nPidFile apache.pid\nErrorLog error.log\nCustomLog access.log "%m %U %>s"',
    'User nobody\nGroup nogroup\nStartServers 1',
    directives,
  ];
  for (const [path, content] of Object.entries({ ...files, 'apache.conf': configuration.join('\n') })) {
    await mkdir(dirname(join(root, path)), { recursive: true });
    await writeFile(join(root, path), content);
  }

  const apache = spawn('/usr/sbin/apache2', ['-d', root, '-f', 'apache.conf', '-DFOREGROUND'], {
    stdio: ['ignore', 'ignore', 'pipe'],
    // As it stops, Apache signals its whole process group.
    detached: true,
  });
  let errors = '';
  apache.stderr.on('data', (text) => (errors += text));
  apache.on('error', (error) => (errors += error.message));
  const closed = new Promise((resolve) => apache.on('close', resolve));
  onTestFinished(async () => {
    apache.kill();
    await closed;
    await rm(root, { recursive: true });
  });

  const read = (name: string) => readFile(join(root, name), 'utf8').catch(() => '');
  while (!existsSync(join(root, 'apache.pid'))) {
    const ended = await Promise.race([closed.then(() => true), sleep(20, false)]);
    if (ended) throw new Error(`Apache did not start: ${errors}${await read('error.log')}`);
  }
  return {
    url: `http://127.0.0.1:${port}`,
    /** One line for each finished request, as in `GET /path 200`. */
    accessLog: async () => (await read('access.log')).split('\n').filter(Boolean),
  };
}
