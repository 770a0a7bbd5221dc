import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { DatabaseSync } from '@photostructure/sqlite';
import { onTestFinished } from 'vitest';
import { projectRoot } from '../../support/program';
import type { Random } from '../../support/random';

/** Starts a program, and waits for its first line. `kill` ends it by SIGKILL, and gives its lines. */
export async function start(source: string) {
  const child = spawn(process.execPath, ['--input-type=module', '--eval', source], {
    cwd: projectRoot,
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  onTestFinished(() => void child.kill('SIGKILL'));
  let output = '';
  child.stdout.setEncoding('utf8').on('data', (text) => (output += text));
  const closed = once(child, 'close');
  await Promise.race([once(child.stdout, 'data'), closed]);
  return {
    async kill(): Promise<string[]> {
      child.kill('SIGKILL');
      const [code] = await closed;
      if (code) throw new Error(`The program failed with code ${code}`);
      return output.split('\n').slice(0, -1);
    },
  };
}

export function runSql(file: string, sql: string): void {
  const database = new DatabaseSync(file);
  database.exec(sql);
  database.close();
}

/** Each gives the bytes of a damaged file. */
export const DAMAGE: Record<string, (bytes: Buffer, random: Random) => Buffer> = {
  'flipped bytes'(bytes, random) {
    for (let count = random.integer(1, 30); count > 0; count--)
      bytes[random.integer(0, bytes.length - 1)] ^= 1 << random.integer(0, 7);
    return bytes;
  },
  'a changed header'(bytes, random) {
    bytes[random.pick([random.integer(0, 111), random.integer(60, 71), random.integer(16, 23)])] ^=
      random.integer(1, 255);
    return bytes;
  },
  'a changed start of a page'(bytes, random) {
    bytes[random.integer(1, bytes.length / 4096 - 1) * 4096 + random.integer(0, 20)] ^= random.integer(
      1,
      255,
    );
    return bytes;
  },
  truncation: (bytes, random) => bytes.subarray(0, random.integer(2, bytes.length - 1)),
  'a page of zeros'(bytes, random) {
    const at = random.integer(0, bytes.length / 4096 - 1) * 4096;
    return bytes.fill(0, at, at + 4096);
  },
  garbage: (_bytes, random) => random.bytes(random.integer(2, 9000)),
};
export const ROUNDS = Number(process.env.DISK_ROUNDS ?? 12);

export function replaceBytes(file: string, from: string, to: string): void {
  const text = readFileSync(file, 'latin1');
  if (!text.includes(from)) throw new Error(`${file} does not hold ${from}`);
  writeFileSync(file, text.replaceAll(from, to), 'latin1');
}
