import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, mkdirSync, readdirSync, readFileSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Rezo } from 'rezo';
import { describe, expect, it } from 'vitest';
import { outputOf, runCommand, runProgram } from '../../support/program';
import { cookieServer, HEADER, line, onDisk, scratch, SITE } from './files-support';

function withClient(file, body) {
  return `
    import fs from 'node:fs';
    import { CookieJar, Rezo } from 'rezo';
    const [file, site] = ${JSON.stringify([file, SITE])};
    const client = new Rezo({ cookieFile: file, jar: new CookieJar({ limits: { perDomain: 10_000 } }) });
    ${body}`;
}

describe('a process that does not wait for its save', () => {
  it.each([
    ['ends', ''],
    ['exits at once', 'process.exit();'],
    ['exits while it writes', 'fs.fsync = () => process.exit();'],
    ['throws', 'throw new Error("unrelated");'],
  ])('loses nothing when it %s', async (_how, ending) => {
    const { file, folder } = scratch();
    writeFileSync(file, HEADER + line('old'));
    const changes = `client.clearCookies(); client.setCookies('a=1', site); client.jar.setCookie('b=1', site);`;
    await runProgram(withClient(file, changes + ending));
    expect([onDisk(file), readdirSync(folder)]).toEqual([['a=1', 'b=1'], ['cookies.txt']]);
  });

  it('keeps to its file when the working directory changes', async () => {
    const { file, folder } = scratch();
    mkdirSync(join(folder, 'elsewhere'));
    const program = `
      import { Rezo } from 'rezo';
      process.chdir(${JSON.stringify(folder)});
      const client = new Rezo({ cookieFile: 'cookies.txt' });
      process.chdir('elsewhere');
      client.create().setCookies('a=1', '${SITE}');`;
    await outputOf(runProgram(program));
    expect(onDisk(file)).toEqual(['a=1']);
  });
});

describe.each(['SIGTERM', 'SIGKILL'])('a process that is ended by %s', (signal) => {
  it.each([
    ['jar.remove', `client.jar.remove({ name: 'old' })`, []],
    ['jar.setCookies', `client.jar.setCookies({ a: 1, b: 1 }, site)`, ['a=1', 'b=1', 'old=1']],
    [
      "tough-cookie's setCookieSync",
      `(client.jar = new Tough()).setCookieSync('a=1', site)`,
      ['a=1', 'old=1'],
    ],
    ["tough-cookie's setCookie", `await (client.jar = new Tough()).setCookie('a=1', site)`, ['a=1', 'old=1']],
  ])('has saved the change of %s', async (_method, change, expected) => {
    const { file, folder } = scratch();
    writeFileSync(file, HEADER + line('old'));
    // It blocks after the line, so nothing can be saved in the background.
    const body = `
      import { CookieJar as Tough } from 'tough-cookie';
      ${change};
      fs.writeSync(1, 'changed\\n');
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 20_000);`;
    const child = spawn(process.execPath, ['--input-type=module', '--eval', withClient(file, body)]);
    child.stdout.once('data', () => child.kill(signal));
    expect(await once(child, 'exit')).toEqual([null, signal]);
    expect([onDisk(file), readdirSync(folder)]).toEqual([expected, ['cookies.txt']]);
  });
});

describe('several processes on one file', () => {
  it.each(['cookies.txt', 'cookies.json'])('lose no cookie and bring back none in %s', async (name) => {
    const { file, folder } = scratch(name);
    const writers = [0, 1, 2, 3, 4, 5, 6, 7];
    await new Rezo({ cookieFile: file }).setCookies(
      writers.map((id) => `doomed${id}=1`),
      SITE,
    );
    const gate = scratch().folder;
    const work = (id) => `
      const gate = ${JSON.stringify(gate)};
      fs.writeFileSync(gate + '/${id}', '');
      while (fs.readdirSync(gate).length < ${writers.length}) await new Promise((go) => setTimeout(go, 10));
      client.jar.remove({ name: 'doomed${id}' });
      for (let n = 0; n < 20; n++) {
        if (n % 2) client.jar.remove({ name: 'w${id}n' + (n - 1) });
        await client.setCookies('w${id}n' + n + '=1', site);
      }`;
    await Promise.all(writers.map((id) => outputOf(runProgram(withClient(file, work(id))))));
    const expected = writers.flatMap((id) => Array.from({ length: 10 }, (_, n) => `w${id}n${2 * n + 1}=1`));
    expect([onDisk(file), readdirSync(folder)]).toEqual([expected.sort(), [name]]);
  });

  it('lose nothing to a writer that stalls until its lock is taken away', async () => {
    const { file } = scratch();
    const stall = `
      const { fsync } = fs;
      fs.fsync = (...parameters) => {
        fs.fsync = fsync;
        const [draft] = fs.readdirSync(file + '.lock');
        fs.utimesSync(file + '.lock/' + draft, 1, 1);
        new Rezo({ cookieFile: file }).setCookies('quick=1', site).then(() => fsync(...parameters));
      };
      await client.setCookies('slow=1', site);`;
    await outputOf(runProgram(withClient(file, stall)));
    expect(onDisk(file)).toEqual(['quick=1', 'slow=1']);
  });

  it('wait for the lock of another machine until it is stale', async () => {
    const { file, folder } = scratch();
    const draft = `${file}.lock/000000000000-99999999--000000000000`;
    mkdirSync(`${file}.lock`);
    writeFileSync(draft, '');
    const saving = new Rezo({ cookieFile: file }).setCookies('a=1', SITE);
    await new Promise((resolve) => setTimeout(resolve, 150));
    expect(readdirSync(folder)).toEqual(['cookies.txt.lock']);
    utimesSync(draft, 1, 1);
    await saving;
    expect([onDisk(file), readdirSync(folder)]).toEqual([['a=1'], ['cookies.txt']]);
  });
});

describe('a process killed while it saves', () => {
  const die = `process.kill(process.pid, 'SIGKILL')`;

  it('leaves the old file, and a lock that the next save clears without waiting', async () => {
    const { file, folder } = scratch();
    writeFileSync(file, HEADER + line('old'));
    for (const trap of [
      `fs.writeFile = (descriptor, bytes) => { fs.writeSync(descriptor, bytes, 0, 40); ${die} }`,
      `fs.fsync = () => ${die}`,
      `fs.renameSync = () => ${die}`,
    ]) {
      const { code } = await runProgram(withClient(file, `${trap}; await client.setCookies('a=1', site);`));
      expect([code, onDisk(file), readdirSync(`${file}.lock`).length]).toEqual([null, ['old=1'], 1]);
    }
    const noPause = `globalThis.setTimeout = () => process.exit(3); await client.setCookies('b=1', site);`;
    await outputOf(runProgram(withClient(file, noPause)));
    expect([onDisk(file), readdirSync(folder)]).toEqual([['b=1', 'old=1'], ['cookies.txt']]);
  });

  it('loses no change that was confirmed, whenever it dies and whoever else is writing', async () => {
    const { file, folder } = scratch('cookies.json');
    const work = (id) => `
      const { Worker } = await import('node:worker_threads');
      for (let n = 0; n < 2000; n++) {
        await client.setCookies('w${id}n' + n + '=1', site);
        fs.writeSync(1, 'w${id}n' + n + '=1 ');
        if (n === 0) new Worker("setTimeout(() => ${die}, ${id * 7})", { eval: true, execArgv: [] });
      }`;
    const outcomes = await Promise.all(
      [0, 1, 2, 3, 4, 5].map((id) => runProgram(withClient(file, work(id)))),
    );
    expect(outcomes.map(({ code, stderr }) => [code, stderr])).toEqual(outcomes.map(() => [null, '']));
    await new Rezo({ cookieFile: file }).setCookies('last=1', 'https://example.org');
    const confirmed = outcomes.flatMap(({ stdout }) => stdout.trim().split(' '));
    expect(onDisk(file)).toEqual(expect.arrayContaining(confirmed));
    expect(readdirSync(folder)).toEqual(['cookies.json']);
  });
});

describe('a save that fails', () => {
  const report = `(error) => console.log(JSON.stringify([error.code, error.message, error.response?.data]))`;
  /** Root may write anywhere. A first request with the same options loads the code, which may be closed to others. */
  const dropRoot = `if (process.getuid() === 0) process.seteuid(65534);`;

  it('in a read-only folder keeps the response, the old file and the change', async () => {
    const { url, requests } = await cookieServer();
    const { file, folder } = scratch();
    writeFileSync(file, HEADER + line('old'), { mode: 0o644 });
    const program = `
      const options = { retry: { delay: 1, condition: () => true } };
      await client.get('${url}', options);
      fs.chmodSync('${folder}', 0o555);
      ${dropRoot}
      await client.get('${url}/?set=a=1', options).catch(${report});
      console.log(JSON.stringify(fs.readFileSync(file, 'utf8')));
      process.seteuid(process.getuid());
      fs.chmodSync('${folder}', 0o700);
      await client.get('${url}/?set=b=1');`;
    const output = await outputOf(runProgram(withClient(file, program))).finally(() =>
      chmodSync(folder, 0o700),
    );
    const [[code, message, data], before] = output.split('\n').map((text) => JSON.parse(text));
    expect([code, data, before]).toEqual(['ERR_COOKIE_FILE', { sent: '' }, HEADER + line('old')]);
    expect(message).toContain(`${file}: EACCES`);
    expect([requests.length, onDisk(file)]).toEqual([3, ['a=1', 'b=1', 'old=1']]);
  });

  it.each([
    ['is awaited', `await client.setCookies('big=' + 'x'.repeat(4000), site).catch(${report});`, 'stdout'],
    [
      'is synchronous',
      `try { client.jar.setCookieSync('big=' + 'x'.repeat(4000), site); } catch (error) { (${report})(error); }`,
      'stdout',
    ],
    ['runs at exit', `client.jar.setCookie('big=' + 'x'.repeat(4000), site); process.exit();`, 'stderr'],
  ])('for want of room, and %s, is reported and leaves the old file', async (_when, body, channel) => {
    const { file, folder } = scratch();
    writeFileSync(file, HEADER + line('old'));
    const script = 'ulimit -f 1 && exec "$0" --input-type=module --eval "$1"';
    const outcome = await runCommand('sh', ['-c', script, process.execPath, withClient(file, body)]);
    expect(outcome[channel]).toContain('ERR_COOKIE_FILE');
    // The last try, at exit, warns that the change is lost.
    expect(outcome.stderr.split(`${file}: EFBIG`)).toHaveLength(2);
    expect([readFileSync(file, 'utf8'), readdirSync(folder)]).toEqual([
      HEADER + line('old'),
      ['cookies.txt'],
    ]);
  });
});
