import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { TestProject } from 'vitest/node';

declare module 'vitest' {
  interface ProvidedContext {
    runFolder: string;
  }
}

/** Global setup: a folder outside the checkout that the integration tests of one run share. */
export default async function createRunFolder(project: TestProject): Promise<() => Promise<void>> {
  const folder = await mkdtemp(join(tmpdir(), 'rezo-integration-'));
  project.provide('runFolder', folder);
  return () => rm(folder, { recursive: true, force: true });
}
