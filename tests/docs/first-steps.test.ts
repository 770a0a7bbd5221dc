import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { temporaryFolder } from '../support/folder';
import { outputOf, projectRoot, runCommand } from '../support/program';
import { closedPort } from '../support/server';
import { codeBlocks } from './markdown';

// A newcomer has neither the example server nor the preload that examples.test.ts gives to each example.

const read = (page: string) => readFileSync(join(projectRoot, page), 'utf8');
const statedOutput = (source: string) =>
  [...source.matchAll(/\/\/ => (.*)/g)].map(([, text]) => text).join('\n');

/** A project that has installed rezo and nothing else. */
function newProject(): string {
  const cwd = temporaryFolder();
  mkdirSync(join(cwd, 'node_modules'));
  symlinkSync(projectRoot, join(cwd, 'node_modules/rezo'), 'junction');
  return cwd;
}

function paste(source: string, cwd: string, env = {}): Promise<string> {
  writeFileSync(join(cwd, 'try.mjs'), source);
  return outputOf(runCommand(process.execPath, ['try.mjs'], { cwd, env }));
}

test("the README's example runs as pasted and ends by itself, even with a proxy in the environment", async () => {
  const [{ source }] = codeBlocks(read('README.md'));
  const env = { http_proxy: `http://127.0.0.1:${await closedPort()}` };

  expect(statedOutput(source)).not.toBe('');
  expect(await paste(source, newProject(), env)).toBe(statedOutput(source));
});

test("the quick start's examples run against the practice server that it names", async () => {
  const page = read('docs/start/quick-start.md');
  const cwd = newProject();
  const [, program] = /^node (node_modules\S+)$/m.exec(page)!;
  const server = spawn(process.execPath, [program, '0'], { cwd });
  onTestFinished(() => void server.kill());
  const [address] = /http:\S+/.exec(String(await once(server.stdout, 'data')))!;

  const sources = codeBlocks(page).map(({ source }) => source.replaceAll('https://api.example.com', address));
  expect(sources.length).toBeGreaterThan(5);
  for (const source of sources) {
    const output = await paste(source, cwd);
    if (source.includes('node:test')) expect(output).toMatch(/pass 1\n. fail 0/);
    else expect(output).toBe(statedOutput(source));
  }
});

test("the manual's index links to every page", () => {
  const index = read('docs/README.md');
  const pages = Object.keys(import.meta.glob('../../docs/*/*.md')).map((path) => path.split('docs/').at(-1));

  expect(pages).toContain('start/quick-start.md');
  expect(pages.filter((page) => !index.includes(`](${page})`))).toEqual([]);
});
