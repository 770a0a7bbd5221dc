import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { outputOf, runCommand, runProgram } from '../support/program';
import { serve } from '../support/server';

/** Every [subject, 'kind name'] that surface.txt records for a build. */
function recorded(build: string) {
  const text = readFileSync(new URL('surface.txt', import.meta.url), 'utf8');
  const lines = text
    .replace(/\r?\n +/g, ' ')
    .split(/\r?\n/)
    .filter((line) => /^[^#]/.test(line));
  const groups = new Map<string, string[]>();
  const expand = (subject: string): string[] => {
    if (subject.startsWith('@')) return groups.get(subject).flatMap(expand);
    const [name, only = build] = subject.split(':').reverse();
    return only === build ? [name] : [];
  };
  let subjects = [];
  const facts = [];
  for (const [head, ...words] of lines.map((line) => line.split(' '))) {
    if (head.startsWith('@')) groups.set(head, words);
    else if (head === 'of') subjects = words.flatMap(expand);
    else facts.push(...subjects.flatMap((subject) => words.map((name) => [subject, `${head} ${name}`])));
  }
  return facts;
}

test.for([
  ['node', 'require'],
  ['node', 'import'],
  ['browser', 'require'],
  ['browser', 'import'],
])('the %s build has every released export and member, through %s', async ([build, loader]) => {
  const server = await serve((request, response) =>
    response.writeHead(request.url === '/missing' ? 404 : 200, { 'set-cookie': 'a=1' }).end('ok'),
  );
  const facts = recorded(build);
  const entries = new Set(facts.filter(([, fact]) => fact.startsWith('export-')).map(([entry]) => entry));
  const conditions = build === 'browser' ? ['--conditions=browser'] : [];
  const args = [...conditions, 'tests/release/surface.mjs', loader, server.url, ...entries];
  const surface = JSON.parse(await outputOf(runCommand(process.execPath, args)));

  const lost = facts.filter(([subject, fact]) => !surface[subject]?.includes(fact));
  expect(lost.map((fact) => fact.join(': '))).toEqual([]);
  expect(facts.length).toBeGreaterThan(1000);
});

test.for(['bun', 'deno', 'react-native', 'workerd', 'worker', 'edge-light'])(
  'the %s export condition gives the build that it gave',
  async (condition) => {
    const entries = [
      'rezo',
      'rezo/adapters/fetch',
      'rezo/adapters/xhr',
      'rezo/unsafe/core/settle.js',
      'rezo/lib/adapters/xhr.js',
    ];
    const source = `import { createRequire } from 'node:module';
      const { resolve } = createRequire(import.meta.url);
      for (const name of ${JSON.stringify([...entries, 'rezo/package.json'])}) console.log(import.meta.resolve(name), resolve(name));`;
    const filesFor = (name) => outputOf(runProgram(source, { nodeOptions: [`--conditions=${name}`] }));
    expect(await filesFor(condition)).toBe(await filesFor(/bun|deno/.test(condition) ? 'node' : 'browser'));
  },
);
