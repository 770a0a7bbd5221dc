import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { writeCertificate } from './certificate.mjs';
import { findProgram, pinning } from './programs.mjs';

/** Serves the sites of the workloads on loopback, in plain, over TLS and over HTTP/2, until `stop` or the end of this process. */
export async function startNginx(sites) {
  const [taskset, ...command] = [...pinning().server, findProgram('nginx', 'nginx-light')];
  const prefix = mkdtempSync(join(tmpdir(), 'rezo-bench-'));
  let nginx;
  const stop = () => {
    nginx?.kill('SIGKILL');
    rmSync(prefix, { recursive: true, force: true });
  };
  process.once('exit', stop);
  for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => process.exit(1));

  for (const [path, content] of sites.flatMap(({ files = {} }) => Object.entries(files))) {
    mkdirSync(dirname(join(prefix, 'site', path)), { recursive: true });
    writeFileSync(join(prefix, 'site', path), content);
  }
  writeCertificate(prefix);
  const [port, securePort, http2Port] = await freePorts(3);
  writeFileSync(join(prefix, 'nginx.conf'), configuration(sites, port, securePort, http2Port));

  nginx = spawn(taskset, [...command, '-p', prefix, '-c', 'nginx.conf', '-e', 'stderr'], {
    stdio: ['ignore', 'ignore', 'inherit'],
  });
  const ended = once(nginx, 'exit').then(() => true);
  // nginx writes this file once it is listening.
  while (!existsSync(join(prefix, 'nginx.pid'))) {
    if (await Promise.race([ended, sleep(20, false)])) throw new Error('nginx did not start');
  }
  return {
    urlOf: ({ secure, http2, path }) =>
      (secure ? `https://127.0.0.1:${http2 ? http2Port : securePort}` : `http://127.0.0.1:${port}`) + path,
    certificate: join(prefix, 'cert.pem'),
    stop,
  };
}

async function freePorts(count) {
  const servers = Array.from({ length: count }, () => createServer().listen(0, '127.0.0.1'));
  await Promise.all(servers.map((server) => once(server, 'listening')));
  const ports = servers.map((server) => server.address().port);
  await Promise.all(servers.map((server) => once(server.close(), 'close')));
  return ports;
}

/** HTTP/2 has a port of its own, because undici 8 takes it wherever it is offered. */
function configuration(sites, port, securePort, http2Port) {
  const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'];
  return `
    daemon off;
    master_process off;
    pid nginx.pid;
    error_log stderr;
    worker_rlimit_nofile 8192;
    events { worker_connections 4096; }
    http {
      ${temporary.map((kind) => `${kind}_temp_path ${kind}_temp;`).join('\n')}
      default_type application/json;
      access_log off;
      open_file_cache max=16;
      keepalive_requests 100000000;
      keepalive_timeout 600s;
      server {
        listen 127.0.0.1:${port};
        listen 127.0.0.1:${securePort} ssl;
        listen 127.0.0.1:${http2Port} ssl http2;
        ssl_protocols TLSv1.3;
        ssl_certificate cert.pem;
        ssl_certificate_key key.pem;
        root site;
        ${[...new Set(sites)].map(({ locations = '' }) => locations).join('\n')}
      }
    }
  `;
}
