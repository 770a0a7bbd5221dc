import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';

const script = fileURLToPath(new URL('soak.mjs', import.meta.url));

// A process of its own, because it must exit by itself and Vitest's timers would count as leftovers.
test('random faults, options and aborts break no guarantee', { timeout: 180_000 }, () => {
  const flags = ['--requests', '1500', '--concurrency', '24'];
  const { status, stdout, stderr } = spawnSync(process.execPath, [script, ...flags], {
    encoding: 'utf8',
    timeout: 170_000,
  });
  expect(stderr).toBe('');
  expect(status).toBe(0);
  const { outcomes, successes, faults } = JSON.parse(stdout);
  for (const call of ['request', 'stream', 'download', 'upload', 'events', 'jsonLines', 'paginate', 'fetch'])
    expect(successes[call], call).toBeGreaterThan(0);
  for (const feature of ['guard', 'breaker', 'idempotency', 'digest', 'oauth2', 'awsSigV4'])
    expect(successes[feature], feature).toBeGreaterThan(0);
  for (const fault of ['pending', 'refuse after a write', 'key withheld', 'final'])
    expect(faults[fault], fault).toBeGreaterThan(0);
  for (const counts of Object.values<Record<string, number>>(outcomes)) {
    expect(counts.success).toBeGreaterThan(20);
    expect(counts.ERR_CANCELED).toBeGreaterThan(0);
    expect(counts.ECONNABORTED).toBeGreaterThan(0);
  }
});
