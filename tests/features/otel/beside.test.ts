import { join } from 'node:path';
import { expect, test } from 'vitest';
import { outputOf, runCommand } from '../../support/program';
import { wires } from '../../support/wires';

// The adapter, the instrumentations that are on, and the one that sees a client without the feature.
const cases: [string, string[], string?][] = [
  ['http', ['http', 'undici'], 'http'],
  ['fetch', ['http', 'undici'], 'undici'],
  ['undici', ['http', 'undici'], 'undici'],
  ['http2', ['http', 'undici']],
  ['curl', ['http', 'undici']],
  ['http', ['undici']],
  ['http', ['ignoring'], 'http'],
  ['fetch', ['ignoringUndici'], 'undici'],
  ['fetch', ['http']],
];

test.each(
  cases
    .filter(([adapter]) => wires.includes(adapter))
    .map(([adapter, names, below]) => ({ adapter, names, below })),
)(
  '$adapter beside $names has one span, duration and traceparent for each exchange',
  async ({ adapter, names, below }) => {
    const program = join(import.meta.dirname, 'beside.mjs');
    const output = await outputOf(runCommand(process.execPath, [program, adapter, ...names]));
    const { received, clients, serverParents, durations } = JSON.parse(output);

    const others = below ? [`@opentelemetry/instrumentation-${below}`] : [];
    expect(clients.map(([scope]) => scope)).toEqual([...Array(5).fill('rezo'), ...others]);
    expect(durations).toBe(clients.length);
    expect(received).toHaveLength(6);
    expect(received.filter(Boolean).sort()).toEqual(clients.map(([, header]) => header).sort());

    const isServerTraced = adapter !== 'http2' && names.some((name) => !/undici/i.test(name));
    const parents = received.map((header) => header?.split('-')[2] ?? null);
    expect(serverParents.sort()).toEqual(isServerTraced ? parents.sort() : []);
  },
);
