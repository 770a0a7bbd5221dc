import { mkdir, readFile, symlink, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { transformSync } from 'esbuild';
import { expect } from 'vitest';
import { temporaryFolder } from '../support/folder';
import { outputOf, projectRoot, runCommand } from '../support/program';
import { quickStart } from '../support/quick-start.mts';
import { serveExamples } from './example-server';

const STATED_OUTPUT = /console\.log\(.*\/\/ =>(.*)$/;

interface ExampleOptions {
  language?: 'js' | 'ts';
  /** What the example expects to find in its folder, by name. */
  files?: Record<string, string>;
}

/**
 * Runs a documented example as a program of its own, against the example server. It must end without error, and
 * each `console.log(…); // => text` must print that text the first time it runs.
 */
export async function runExample(documented: string, { language, files = {} }: ExampleOptions = {}) {
  const server = await serveExamples();
  const lines = documented.replaceAll('https://api.example.com', server.url).split('\n');

  const stated: { line: number; text: string }[] = [];
  const source = lines.map((code, index) => {
    const match = STATED_OUTPUT.exec(code);
    if (!match) {
      expect(code, 'an output comment belongs on the line of its console.log').not.toContain('// =>');
      return code;
    }
    stated.push({ line: index + 1, text: collapseSpace(match[1]) });
    return code.replace('console.log(', `logFromLine(${index + 1})(`);
  });

  const cwd = await createProject();
  const isCommonJs = /\brequire\(/.test(documented) && !/^\s*import /m.test(documented);
  const file = isCommonJs ? 'example.cjs' : 'example.mjs';
  const text = source.join('\n');
  const program = language === 'ts' ? transformSync(text, { loader: 'ts' }).code : text;
  for (const [name, contents] of Object.entries({ ...files, [file]: program, 'printed.jsonl': '' }))
    await writeFile(join(cwd, name), contents);
  const preload = join(import.meta.dirname, 'preload.cjs');
  await outputOf(runCommand(process.execPath, [...quickStart, '--require', preload, file], { cwd }));

  const records = (await readFile(join(cwd, 'printed.jsonl'), 'utf8')).split('\n').filter(Boolean);
  const printed = records.map((record) => JSON.parse(record));
  const actual = stated.map(({ line }) => {
    const first = printed.find((record) => record.line === line);
    return { line, text: first && collapseSpace(first.text) };
  });
  expect(actual, 'what the example printed').toEqual(stated);
}

/** Node spreads a long object over several lines, where a comment has only one. */
function collapseSpace(text: string): string {
  return text.trim().replace(/\s+/g, ' ');
}

/** A temporary folder in which `rezo` and the development dependencies resolve. */
async function createProject(): Promise<string> {
  const folder = temporaryFolder();
  // Two levels, so that one link serves all the dependencies and another the package itself.
  const project = join(folder, 'project');
  await mkdir(join(project, 'node_modules'), { recursive: true });
  await symlink(join(projectRoot, 'node_modules'), join(folder, 'node_modules'), 'junction');
  await symlink(projectRoot, join(project, 'node_modules/rezo'), 'junction');
  return project;
}
