import { execFile } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';

const VERSION = '26.10.0';
const prefix = fileURLToPath(new URL(`../../../node_modules/.cache/node-${VERSION}`, import.meta.url));

/** The path of a recent Node: the one that `NEWEST_NODE` names, or conda-forge's, which is installed on first use. */
export async function newestNode() {
  if (process.env.NEWEST_NODE) return process.env.NEWEST_NODE;
  const node = join(prefix, 'bin/node');
  if (existsSync(node)) return node;
  const channel = ['--override-channels', '--channel', 'conda-forge'];
  try {
    await promisify(execFile)('micromamba', ['create', '-qy', '-p', prefix, ...channel, `nodejs=${VERSION}`]);
  } catch (cause) {
    const remedy = `Install micromamba, or set NEWEST_NODE to the path of Node ${parseInt(VERSION)} or later.`;
    throw new Error(`Could not install Node ${VERSION} from conda-forge. ${remedy}`, { cause });
  }
  return node;
}

if (process.argv[1] === fileURLToPath(import.meta.url)) console.log(await newestNode());
