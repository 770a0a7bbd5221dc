import { expect, test } from 'vitest';
import { seededRandom } from '../support/random';
import { wires } from '../support/wires';
import { BODIES } from './bodies';
import { DOWNLOADS, FAILURES, SUCCESSES } from './endings';
import { FEATURES } from './features';
import { METHODS } from './methods';
import { coverPairs, missingPairs } from './pairs';
import { runCases } from './run';

const SEED = Number(process.env.COMBINATIONS_SEED ?? 1);

const COMMON = {
  method: Object.keys(METHODS),
  adapter: wires,
  ...Object.fromEntries(
    Object.entries(FEATURES).map(([name, known]) => [name, ['off', ...Object.keys(known)]]),
  ),
};

const READS = { ...COMMON, verb: ['GET'], body: ['none'] };
const WRITES = { ...COMMON, verb: ['POST', 'PUT'], body: Object.keys(BODIES) };

/**
 * Each group covers its pairs by itself, because two things can meet without effect: a cache and a POST, or a
 * reader of bodies and a refusal.
 */
const GROUPS = {
  'reads that succeed': { ...READS, ending: Object.keys(SUCCESSES) },
  'writes that succeed': { ...WRITES, ending: Object.keys(SUCCESSES) },
  'reads that fail': { ...READS, ending: Object.keys(FAILURES) },
  'writes that fail': { ...WRITES, body: ['text', 'stream', 'FormData'], ending: Object.keys(FAILURES) },
  downloads: { ...READS, method: ['download'], retry: ['idempotent'], ending: Object.keys(DOWNLOADS) },
};

test.each(Object.entries(GROUPS))(
  'every pair keeps the rules in %s',
  { timeout: 600_000 },
  async (_name, factors) => {
    const cases = coverPairs(factors, seededRandom(SEED));
    expect(missingPairs(factors, cases)).toEqual([]);
    expect((await runCases(cases)).join('\n')).toBe('');
  },
);

test('the check of coverage names a pair that no case has', () => {
  const factors = { a: ['1', '2'], b: ['1', '2'], c: ['1'] };
  const cases = coverPairs(factors, seededRandom(SEED)).filter(({ a, b }) => a !== '2' || b !== '1');
  expect(missingPairs(factors, cases)).toEqual(['a: 2, b: 1']);
});
