import { spawn } from 'node:child_process';
import { existsSync } from 'node:fs';
import { mkdir, mkdtemp, readFile, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { onTestFinished } from 'vitest';
import { certificates } from '../certificates';
import { closedPort } from '../server';

export interface NginxOptions {
  /** Directives of the `server` block. */
  server: string;
  /** Directives of the `http` block, such as `limit_req_zone`. */
  http?: string;
  /** Files to serve, by path under the document root. */
  files?: Record<string, string | Uint8Array>;
}

export interface Nginx {
  url: string;
  /** The same site over TLS, with HTTP/2 on offer and the test certificate. */
  secureUrl: string;
  /** The document root. */
  root: string;
  /** One line for each finished request, as in `GET /path 200`. */
  accessLog(): Promise<string[]>;
}

/** Starts a real nginx in a folder of its own, on free loopback ports, until the current test ends. */
export async function startNginx(options: NginxOptions): Promise<Nginx> {
  const prefix = await mkdtemp(join(tmpdir(), 'rezo-nginx-'));
  const port = await closedPort();
  let securePort = port;
  while (securePort === port) securePort = await closedPort();

  const root = join(prefix, 'site');
  await mkdir(root);
  for (const [path, content] of Object.entries(options.files ?? {})) {
    await mkdir(dirname(join(root, path)), { recursive: true });
    await writeFile(join(root, path), content);
  }
  await writeFile(join(prefix, 'tls.pem'), certificates.cert + certificates.key);
  await writeFile(join(prefix, 'nginx.conf'), configuration(options, port, securePort));

  const nginx = spawn('nginx', ['-p', prefix, '-c', 'nginx.conf', '-e', 'stderr'], {
    // Debian keeps nginx in a folder that only root has on its path.
    env: { PATH: `${process.env.PATH}:/usr/sbin` },
    stdio: ['ignore', 'ignore', 'pipe'],
  });
  let errors = '';
  nginx.stderr.on('data', (text) => (errors += text));
  nginx.on('error', (error) => (errors += error.message));
  const closed = new Promise((resolve) => nginx.on('close', resolve));
  onTestFinished(async () => {
    nginx.kill();
    await closed;
    await rm(prefix, { recursive: true });
  });

  // nginx writes this file once it is listening.
  while (!existsSync(join(prefix, 'nginx.pid'))) {
    const ended = await Promise.race([closed.then(() => true), sleep(20, false)]);
    if (ended) throw new Error(`nginx did not start: ${errors}`);
  }

  return {
    url: `http://127.0.0.1:${port}`,
    secureUrl: `https://127.0.0.1:${securePort}`,
    root,
    accessLog: async () => (await readFile(join(prefix, 'access.log'), 'utf8')).split('\n').filter(Boolean),
  };
}

function configuration({ server, http = '' }: NginxOptions, port: number, securePort: number): string {
  const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'];
  return `
    daemon off;
    master_process off;
    pid nginx.pid;
    error_log stderr;
    events {}
    http {
      ${temporary.map((kind) => `${kind}_temp_path ${kind}_temp;`).join('\n')}
      types { application/json json; text/html html; text/plain txt; }
      log_format brief '$request_method $request_uri $status';
      access_log access.log brief;
      ${http}
      server {
        listen 127.0.0.1:${port};
        listen 127.0.0.1:${securePort} ssl http2;
        ssl_certificate tls.pem;
        ssl_certificate_key tls.pem;
        root site;
        ${server}
      }
    }
  `;
}
