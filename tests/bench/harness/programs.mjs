import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const projectRoot = fileURLToPath(new URL('../../..', import.meta.url));

export function findProgram(name, debianPackage) {
  // Debian keeps nginx in a folder that only root has on its path.
  const folders = [...(process.env.PATH ?? '').split(delimiter), '/usr/sbin'];
  const path = folders.map((folder) => join(folder, name)).find(existsSync);
  if (!path) throw new Error(`The benchmark needs ${name}. On Debian: apt-get install ${debianPackage}`);
  return path;
}

/** For the server and for the clients, the start of a command line that keeps a program on a core of its own. */
export function pinning() {
  const taskset = findProgram('taskset', 'util-linux');
  const mask = execFileSync(taskset, ['-p', String(process.pid)], { encoding: 'utf8' })
    .trim()
    .split(' ')
    .at(-1);
  const bits = [...BigInt(`0x${mask}`).toString(2)].reverse();
  const cores = bits.flatMap((bit, core) => (bit === '1' ? [String(core)] : []));
  if (cores.length < 2) throw new Error('The benchmark needs two cores: one for nginx, one for the clients');
  return { server: [taskset, '-c', cores[0]], client: [taskset, '-c', cores.at(-1)] };
}
