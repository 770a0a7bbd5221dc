import { expect, test } from 'vitest';
import { temporaryFolder } from '../support/folder';
import { outputOf, runCommand } from '../support/program';

// The limit on the size of a file is the kernel's, and needs no right to mount. With DISK_TMPFS=1, the programs
// also run on a small file system of their own.
const WAYS = {
  'a limit on file size': {
    command: ['prlimit', '--fsize=400000:unlimited'],
    fill: '',
    free: `execFileSync('prlimit', ['--pid', String(process.pid), '--fsize=unlimited'])`,
  },
  ...(process.env.DISK_TMPFS && {
    'a full file system': {
      command: ['unshare', '-rm', 'sh', '-c', 'mount -t tmpfs -o size=8m none "$FOLDER" && exec "$@"', 'sh'],
      fill: `try { appendFileSync(folder + '/filler', Buffer.alloc(9e6)) } catch {}`,
      free: `rmSync(folder + '/filler')`,
    },
  }),
};

async function run({ command: [command, ...args] }, source: string) {
  const program = `
    import { execFileSync } from 'node:child_process';
    import { appendFileSync, rmSync } from 'node:fs';
    import { fileCache, fileFrontier } from 'rezo/disk';
    const folder = process.env.FOLDER;
    ${source}`;
  const node = [process.execPath, '--input-type=module', '--eval', program];
  return JSON.parse(
    await outputOf(runCommand(command, [...args, ...node], { env: { FOLDER: temporaryFolder() } })),
  );
}

test.for(Object.keys(WAYS))('at %s, fileCache keeps its entries, and can still delete', async (name) => {
  const way = WAYS[name];
  const result = await run(
    way,
    `const store = fileCache(folder);
    const value = 'x'.repeat(5000);
    let stored = 0, message;
    try {
      for (; stored < 1000; stored++) {
        if (stored === 20) { ${way.fill} }
        await store.set(String(stored), value, 60000);
      }
    } catch (error) { message = error.code + error.message; }
    let lost = 0;
    const other = fileCache(folder);
    for (let key = 0; key < stored; key++) if ((await other.get(String(key))) !== value) lost++;
    await store.set('0', value.repeat(100), 60000).catch(() => {});
    await store.delete('1');
    const outdated = [await other.get('0'), await other.get('1')];
    ${way.free};
    await store.set('later', value.repeat(100), 60000);
    console.log(JSON.stringify({ message, lost, outdated, later: (await other.get('later')).length }));`,
  );
  const message = expect.stringMatching(/^ERR_DISK_STORE.*disk is full/);
  expect(result).toEqual({ message, lost: 0, outdated: [null, null], later: 500_000 });
});

test.for(Object.keys(WAYS))('at %s, a crawl fails clearly, and later loses no page', async (name) => {
  const way = WAYS[name];
  const result = await run(
    way,
    `import { createServer } from 'node:http';
    import { crawl } from 'rezo/crawler';
    const server = createServer(({ url }, response) => {
      const links = [1, 2, 3].map((step) => '<a href="/' + ((url.slice(1) * 3 + step) % 300) + '"></a>');
      response.writeHead(200, { 'content-type': 'text/html' }).end(links.join(''));
    });
    await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
    const seen = [];
    async function visit() {
      const options = { frontier: fileFrontier(folder + '/crawl'), robots: false };
      for await (const page of crawl('http://127.0.0.1:' + server.address().port + '/0', options))
        if (seen.push(page.url) === 5) { ${way.fill} }
    }
    const message = await visit().catch((error) => error.code + error.message);
    ${way.free};
    await visit();
    server.close();
    console.log(JSON.stringify({ message, pages: new Set(seen).size, repeats: seen.length - 300 }));`,
  );
  expect(result).toMatchObject({
    message: expect.stringMatching(/^ERR_DISK_STORE.*disk is full/),
    pages: 300,
  });
  expect(result.repeats).toBeLessThanOrEqual(4);
});
