import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { findVisibleNames } from '../../.ci/build/find-private-names.mjs';
import { projectRoot } from '../support/program';

test('the browser build shortens only names that nothing outside can see', { timeout: 120_000 }, () => {
  const visible = findVisibleNames();
  const shortened = readFileSync(join(projectRoot, '.ci/build/private-names.txt'), 'utf8').split(/\s+/);

  // An option, a stored field, a member that React Native defines, and a key that is only ever computed.
  for (const name of ['maxWaitTime', 'receivedAt', 'getParts', 'firstByte'])
    expect(visible.has(name)).toBe(true);
  expect(
    shortened.filter((name) => visible.has(name)).map((name) => `${name}: ${visible.get(name)}`),
    'Run `node .ci/build/find-private-names.mjs`, and build again',
  ).toEqual([]);
});
