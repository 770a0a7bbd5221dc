import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtemp, readdir, rm, writeFile } from 'node:fs/promises';
import net from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { fromCondaForge } from './conda.mjs';

const install = () => fromCondaForge({ name: 'seaweedfs', version: '4.18', program: 'weed' });

/** They are open together, so that they differ. */
async function freePorts(count) {
  const servers = Array.from({ length: count }, () => net.createServer().listen(0, '127.0.0.1'));
  await Promise.all(servers.map((server) => once(server, 'listening')));
  const ports = servers.map((server) => server.address().port);
  await Promise.all(servers.map((server) => once(server.close(), 'close')));
  return ports;
}

/** Starts an S3 server on loopback that knows one key. It takes some seconds more until it can store objects. */
export async function startSeaweedFs({ accessKeyId, secretAccessKey }) {
  const weed = await install();
  const folder = await mkdtemp(join(tmpdir(), 'rezo-s3-'));
  const credentials = [{ accessKey: accessKeyId, secretKey: secretAccessKey }];
  const identities = [{ name: 'tests', credentials, actions: ['Admin', 'Read', 'Write', 'List', 'Tagging'] }];
  await writeFile(join(folder, 's3.json'), JSON.stringify({ identities }));
  const names = ['s3', 'master', 'volume', 'filer'].flatMap((part) => [`${part}.port`, `${part}.port.grpc`]);
  const ports = await freePorts(names.length);
  const settings = {
    ...Object.fromEntries(names.map((name, index) => [name, ports[index]])),
    ip: '127.0.0.1',
    'ip.bind': '127.0.0.1',
    dir: folder,
    'master.telemetry': false,
    'master.peers': 'none',
    'master.volumeSizeLimitMB': 256,
    'volume.max': 32,
    'volume.minFreeSpace': '64MiB',
    s3: true,
    's3.config': 's3.json',
    's3.port.iceberg': 0,
  };
  const flags = Object.entries(settings).map(([name, value]) => `-${name}=${value}`);
  // With this environment it finds no AWS keys, proxy or settings of the machine.
  const env = { HOME: folder, TMPDIR: folder };
  const server = spawn(weed, ['server', ...flags], { cwd: folder, env, stdio: ['ignore', 'ignore', 'pipe'] });
  let log = '';
  server.stderr.on('data', (text) => (log = (log + text).slice(-4000)));
  await once(server, 'spawn');

  return {
    url: `http://127.0.0.1:${ports[0]}`,
    log: () => log,
    hasEnded: () => server.exitCode !== null || server.signalCode !== null,
    async stop() {
      if (server.kill('SIGKILL')) await once(server, 'exit');
      await rm(folder, { recursive: true });
      // It puts its sockets there whatever TMPDIR says.
      for (const name of await readdir('/tmp'))
        if (ports.includes(Number(/^seaweedfs-.*-(\d+)\.sock$/.exec(name)?.[1])))
          await rm(join('/tmp', name));
    },
  };
}

if (process.argv[1] === fileURLToPath(import.meta.url)) console.log(await install());
