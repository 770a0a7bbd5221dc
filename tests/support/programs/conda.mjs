import { execFile } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';

/** The path of `program` in a package of conda-forge, which is installed on first use. */
export async function fromCondaForge({ name, version, program, remedy = 'Install micromamba.' }) {
  const prefix = fileURLToPath(new URL(`../../../node_modules/.cache/${name}-${version}`, import.meta.url));
  const path = join(prefix, 'bin', program);
  if (existsSync(path)) return path;
  const channel = ['--override-channels', '--channel', 'conda-forge'];
  try {
    await promisify(execFile)('micromamba', [
      'create',
      '-qy',
      '-p',
      prefix,
      ...channel,
      `${name}=${version}`,
    ]);
  } catch (cause) {
    throw new Error(`Could not install ${name} ${version} from conda-forge. ${remedy}`, { cause });
  }
  return path;
}
