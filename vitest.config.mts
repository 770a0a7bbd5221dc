import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const dist = fileURLToPath(new URL('dist', import.meta.url));

export default defineConfig({
  // Tests meet the package as users do: built, and loaded by Node itself.
  resolve: {
    alias: [
      { find: /^rezo$/, replacement: `${dist}/index.mjs` },
      { find: /^rezo\/(.+)$/, replacement: `${dist}/$1.mjs` },
    ],
  },
  test: {
    server: { deps: { external: [/\/dist\//] } },
    setupFiles: ['tests/support/setup.ts'],
    testTimeout: 30_000,
    hookTimeout: 30_000,
    projects: [
      {
        extends: true,
        test: { name: 'unit', include: ['tests/**/*.test.ts'], exclude: ['tests/integration/**'] },
      },
      {
        extends: true,
        test: {
          name: 'integration',
          include: ['tests/integration/**/*.test.ts'],
          globalSetup: ['tests/support/run-folder.ts'],
          // One file at a time, so that the first to need the installed package makes it for the rest.
          fileParallelism: false,
          testTimeout: 300_000,
          hookTimeout: 300_000,
        },
      },
      {
        extends: true,
        test: {
          name: 'curl',
          include: ['tests/faults/*.test.ts'],
          // curl has no pool, and the other two do not depend on the adapter.
          exclude: ['tests/faults/{pools,http2,fuzz}.test.ts'],
          env: { FAULTS_ON: 'curl' },
        },
      },
    ],
  },
});
