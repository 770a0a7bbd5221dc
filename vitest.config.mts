import { availableParallelism } from 'node:os';
import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';
import { quickStart } from './tests/support/quick-start.mts';
import { SlowestFirst } from './tests/support/sequencer.mts';

const dist = fileURLToPath(new URL('dist', import.meta.url));

// The tests trust only their own authority, and a machine's extra ones slow the start of every Node process.
const env = { NODE_EXTRA_CA_CERTS: '' };

// These fill gigabytes or run the type checker, which would take a quarter of the time of `npm test`.
const HEAVY = [
  'tests/docs/api.test.ts',
  'tests/docs/typed-examples.test.ts',
  'tests/entries/core-typings.test.ts',
  'tests/faults/limits.test.ts',
  'tests/release/typings.test.ts',
  'tests/structure/*.test.ts',
];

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
    // A worker spends about half of its time waiting for timers and sockets.
    maxWorkers: Math.min(2 * availableParallelism(), 16),
    execArgv: quickStart,
    sequence: { sequencer: SlowestFirst },
    projects: [
      {
        extends: true,
        test: {
          name: 'unit',
          include: ['tests/**/*.test.ts'],
          exclude: ['tests/integration/**', ...HEAVY],
          env,
        },
      },
      { extends: true, test: { name: 'heavy', include: HEAVY, env, testTimeout: 120_000 } },
      {
        extends: true,
        test: {
          name: 'core',
          include: ['tests/differential/*.test.ts'],
          env: { ...env, DIFFERENTIAL_ON: 'rezo/core' },
        },
      },
      {
        extends: true,
        test: {
          name: 'integration',
          include: ['tests/integration/**/*.test.ts'],
          globalSetup: ['tests/support/run-folder.ts'],
          // Compilers, bundlers and browsers keep a core busy each. Another worker count needs its own group.
          maxWorkers: Math.min(availableParallelism(), 4),
          sequence: { groupOrder: 1 },
          testTimeout: 300_000,
          hookTimeout: 300_000,
        },
      },
      {
        extends: true,
        test: {
          name: 'undici-pools',
          include: ['tests/faults/*.test.ts'],
          exclude: ['tests/faults/{http2,fuzz,limits}.test.ts'],
          setupFiles: ['tests/support/connection-options.ts'],
          env: { ...env, FAULTS_ON: 'undici' },
        },
      },
      {
        extends: true,
        test: {
          name: 'curl',
          include: [
            'tests/faults/*.test.ts',
            'tests/combinations/*.test.ts',
            'tests/users/*.test.ts',
            'tests/features/{close,custom,digest,oauth2,aws-sigv4,otel}/*.test.ts',
            'tests/features/guard/{requests,proxies}.test.ts',
            'tests/features/error-details/tls-advice.test.ts',
          ],
          // curl has no pool, and the other two do not depend on the adapter.
          exclude: ['tests/faults/{pools,http2,fuzz}.test.ts'],
          env: { ...env, FAULTS_ON: 'curl' },
          testTimeout: 120_000,
        },
      },
    ],
  },
});
