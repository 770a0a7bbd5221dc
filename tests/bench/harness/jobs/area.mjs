import { fork } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { load } from '../catalogue.mjs';
import { writeCertificate } from '../certificate.mjs';
import { pinning } from '../programs.mjs';
import { runtimeWith } from '../runtime.mjs';

/** Installs an area's packages and starts its origin. `use` gets the setting for its contenders. */
export async function withArea(area, node, use) {
  const runtime = runtimeWith((await load('jobs', area)).packages, node);
  const folder = mkdtempSync(join(tmpdir(), 'rezo-bench-'));
  const remove = () => rmSync(folder, { recursive: true, force: true });
  process.once('exit', remove);
  writeCertificate(folder);
  const [taskset, ...pin] = pinning().server;
  const server = fork(join(runtime.root, 'tests/bench/harness/jobs/origin.mjs'), [area, folder], {
    execPath: taskset,
    execArgv: [...pin, process.execPath],
  });
  const ended = once(server, 'exit');
  try {
    const [origin] = await Promise.race([once(server, 'message'), ended]);
    if (!origin?.url) throw new Error(`The origin of ${area} did not start`);
    const certificate = join(folder, 'cert.pem');
    const messageFor = ({ name, inFlight }) => ({
      workload: name,
      area,
      inFlight,
      folder,
      certificate,
      ...origin,
    });
    return await use({ runtime, certificate, messageFor });
  } finally {
    if (server.connected) server.disconnect();
    await ended;
    process.off('exit', remove);
    remove();
  }
}
