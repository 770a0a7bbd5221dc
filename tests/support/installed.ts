import { existsSync } from 'node:fs';
import { cp, mkdir, mkdtemp, readdir, rename, rm, symlink, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { inject } from 'vitest';
import { outputOf, projectRoot, runCommand } from './program';

/** A project outside the checkout with the packed package installed. The whole run shares it. */
export function installedPackage(): Promise<string> {
  return oncePerRun('installed', async (folder) => install(folder, [await packedTarball()]));
}

/** A new project outside the checkout, after `npm install` of the given specifiers. */
export async function projectWith(...specifiers: string[]): Promise<string> {
  const folder = await mkdtemp(join(inject('runFolder'), 'project-'));
  await install(folder, specifiers);
  return folder;
}

/** The same, with no optional peer. */
export async function bareProjectWith(...specifiers: string[]): Promise<string> {
  const folder = await mkdtemp(join(inject('runFolder'), 'project-'));
  await install(folder, specifiers, {});
  return folder;
}

/** The path of what `npm pack` makes of the working tree. */
export async function packedTarball(): Promise<string> {
  const packed = await oncePerRun('packed', async (folder) => {
    // Packing rebuilds dist, so it happens in a copy: other tests may be using the checkout's.
    const source = join(folder, 'source');
    await copyWorkingTree(source);
    await symlink(join(projectRoot, 'node_modules'), join(source, 'node_modules'));
    await run(source, 'npm', 'pack', '--pack-destination', folder);
    await rm(source, { recursive: true });
  });
  const [tarball] = await readdir(packed);
  return join(packed, tarball);
}

/** The `git+file://` URL of a repository that holds the working tree, uncommitted changes included. */
export async function gitUrl(): Promise<string> {
  const repository = await oncePerRun('repository', async (folder) => {
    await copyWorkingTree(folder);
    await run(folder, 'git', 'init');
    await run(folder, 'git', 'add', '.');
    const identity = ['-c', 'user.name=test', '-c', 'user.email=test@example.test'];
    await run(folder, 'git', ...identity, 'commit', '--no-gpg-sign', '--message', 'Snapshot');
  });
  return `git+${pathToFileURL(repository)}`;
}

/** By default with undici, since most projects try every adapter. */
async function install(
  folder: string,
  specifiers: string[],
  dependencies: object = { undici: '7' },
): Promise<void> {
  const manifest = { private: true, dependencies };
  await writeFile(join(folder, 'package.json'), `${JSON.stringify(manifest)}\n`);
  await run(folder, 'npm', 'install', '--prefer-offline', '--no-audit', '--no-fund', ...specifiers);
}

async function copyWorkingTree(destination: string): Promise<void> {
  const generated = new Set(['.git', 'dist', 'node_modules']);
  for (const name of await readdir(projectRoot)) {
    if (!generated.has(name)) await cp(join(projectRoot, name), join(destination, name), { recursive: true });
  }
}

/**
 * Test files share no memory, so the finished folder is itself the record that the work was done. The file that
 * creates the draft folder does the work, and the others wait for it.
 */
async function oncePerRun(name: string, fill: (folder: string) => Promise<void>): Promise<string> {
  const finished = join(inject('runFolder'), name);
  const draft = `${finished}-draft`;
  while (!existsSync(finished)) {
    if (!(await claim(draft))) {
      await sleep(100);
      continue;
    }
    try {
      // Another file may have finished between the check and the claim.
      if (existsSync(finished)) break;
      await fill(draft);
      await rename(draft, finished);
    } finally {
      await rm(draft, { recursive: true, force: true });
    }
  }
  return finished;
}

/** Creates a folder, and says whether this call was the one that did. */
function claim(folder: string): Promise<boolean> {
  return mkdir(folder).then(
    () => true,
    (error) => (error.code === 'EEXIST' ? false : Promise.reject(error)),
  );
}

function run(cwd: string, command: string, ...args: string[]): Promise<string> {
  return outputOf(runCommand(command, args, { cwd, timeout: 280_000 }));
}
