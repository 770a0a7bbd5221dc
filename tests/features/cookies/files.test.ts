import fs, { existsSync, lstatSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import rezo, { CookieJar, Rezo } from 'rezo';
import { withCookies } from 'rezo/cookies';
import * as tough from 'tough-cookie';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { closedPort } from '../../support/server';
import { cookieServer, HEADER, line, onDisk, pairsOf, scratch, SITE } from './files-support';
import { slowStore } from './stores';

function spy(owner, name) {
  const watcher = vi.spyOn(owner, name);
  onTestFinished(() => watcher.mockRestore());
  return watcher;
}

describe.each(['cookies.txt', 'cookies.json'])('cookieFile %s', (name) => {
  it('carries a session from one client to the next, in a private file', async () => {
    const { url } = await cookieServer();
    const cookieFile = join(scratch().folder, 'new/folder', name);
    const first = rezo.create({ cookieFile });
    expect(existsSync(cookieFile)).toBe(false);
    await first.get(`${url}/?set=sid=1;HttpOnly`);
    expect(readFileSync(cookieFile, 'utf8')[0]).toBe(name.endsWith('json') ? '{' : '#');
    expect(statSync(cookieFile).mode & 0o777).toBe(0o600);
    const second = new Rezo({ cookieFile: pathToFileURL(cookieFile) });
    expect(second.jar.get('sid')).toMatchObject({ httpOnly: true, hostOnly: true });
    expect((await second.get(url)).data.sent).toBe('sid=1');
  });

  it('has a change on disk before the request rejects, or an interceptor sees it', async () => {
    const { url } = await cookieServer();
    const { file } = scratch(name);
    const client = new Rezo({ cookieFile: file });
    await expect(client.get(`${url}/?set=a=1&status=500`)).rejects.toMatchObject({ status: 500 });
    expect(onDisk(file)).toEqual(['a=1']);
    const broken = client.get(`${url}/?set=b=1&to=http://127.0.0.1:${await closedPort()}`);
    await expect(broken).rejects.toMatchObject({ code: 'ECONNREFUSED' });
    expect(onDisk(file)).toEqual(['a=1', 'b=1']);
    client.interceptors.response.use(() => onDisk(file));
    expect(await client.get(`${url}/?set=a=;Max-Age=0`)).toEqual(['b=1']);
  });

  it('saves a cookie that was changed in place since the last save', async () => {
    const { file } = scratch(name);
    const client = new Rezo({ cookieFile: file });
    await client.setCookies('a=1; Max-Age=60', SITE);
    const cookie = client.jar.get('a')!;
    const later = Date.UTC(2999, 0, 1);
    const changes = [
      { value: '2' },
      { key: 'b' },
      { path: '/b' },
      { domain: 'b.test' },
      { hostOnly: false },
      { secure: true },
      { httpOnly: true },
    ];
    for (const change of changes) {
      Object.assign(cookie, change);
      await client.saveCookies();
      expect([...new Rezo({ cookieFile: file }).jar]).toMatchObject([change]);
    }
    (cookie.expires as Date).setTime(later);
    await client.saveCookies();
    expect([...new Rezo({ cookieFile: file }).jar]).toMatchObject([{ expires: new Date(later) }]);
  });

  it('writes nothing for an unchanged jar, and once for changes made together', async () => {
    const { url } = await cookieServer();
    const { file } = scratch(name);
    const client = new Rezo({ cookieFile: file });
    const renames = spy(fs, 'renameSync');
    await Promise.all(Array.from({ length: 50 }, (_, n) => client.jar.setCookie(`c${n}=1`, SITE)));
    expect([renames.mock.calls.length, onDisk(file).length]).toEqual([1, 50]);
    await client.get(`${url}/?set=a=1;SameSite=Lax`);
    const folders = spy(fs, 'mkdirSync');
    await client.get(`${url}/?set=a=1;SameSite=Lax&set=absent=;Max-Age=0`);
    await new Rezo({ cookieFile: file }).get(url);
    expect(renames).toHaveBeenCalledTimes(2);
    expect(folders).not.toHaveBeenCalled();
  });

  it("merges two clients' changes, and brings back nothing that one deleted", async () => {
    const { file } = scratch(name);
    await new Rezo({ cookieFile: file }).setCookies({ gone: 1, renewed: 1 }, SITE);
    const [one, two] = [new Rezo({ cookieFile: file }), new Rezo({ cookieFile: file })];
    await two.setCookies('lax=1; SameSite=Lax', SITE);
    one.jar.remove({ name: 'gone' });
    await one.setCookies({ renewed: 2, a: 1 }, SITE);
    await two.setCookies({ b: 1 }, SITE);
    expect(onDisk(file)).toEqual(['a=1', 'b=1', 'lax=1', 'renewed=2']);
    expect(pairsOf(two.jar)).toEqual(onDisk(file));
    expect(two.jar.get('lax').sameSite).toBe('lax');
    await two.clearCookies();
    await one.setCookies({ c: 1 }, SITE);
    expect([onDisk(file), pairsOf(one.jar)]).toEqual([['c=1'], ['c=1']]);
  });

  it('never overwrites a file that it cannot understand', async () => {
    const { url, requests } = await cookieServer();
    const { file, folder } = scratch(name);
    const client = new Rezo({ cookieFile: file, retry: { delay: 1, condition: () => true } });
    writeFileSync(file, '{"cookies": [');
    const failure = { code: 'ERR_COOKIE_FILE', message: expect.stringContaining(file) };
    expect(() => new Rezo({ cookieFile: file })).toThrow(expect.objectContaining(failure));
    await expect(new CookieJar().save(file)).rejects.toMatchObject(failure);
    await expect(client.get(`${url}/?set=a=1`)).rejects.toMatchObject({
      ...failure,
      response: { status: 200, data: { sent: '' } },
    });
    expect([requests.length, readFileSync(file, 'utf8')]).toEqual([1, '{"cookies": [']);
    expect(readdirSync(folder)).toEqual([name]);
    fs.rmSync(file);
    await client.get(`${url}/?set=a=1`);
    expect(onDisk(file)).toEqual(['a=1']);
  });
});

describe.each([
  ['its own jar', () => undefined],
  ['a tough-cookie jar', () => new tough.CookieJar()],
])('a client with %s, whose file another client has changed,', (_name, jarOf) => {
  async function twoClients() {
    const { url } = await cookieServer();
    const { file } = scratch();
    const [one, other] = [jarOf(), undefined].map((jar) => new Rezo({ baseURL: url, cookieFile: file, jar }));
    return { one, other, file };
  }

  it.each([
    ['clearCookies', (client) => client.clearCookies()],
    ['an expiry from the server', (client) => client.get('/?set=sid=;Max-Age=0')],
  ])('logs out by %s', async (_way, logOut) => {
    const { one, other, file } = await twoClients();
    await other.get('/?set=sid=1');
    await logOut(one);
    await one.get('/?set=theme=dark');
    expect(onDisk(file)).toEqual(['theme=dark']);
    expect((await one.get('/')).data.sent).toBe('theme=dark');
  });

  it('saves a cookie that is set again to the value that it had', async () => {
    const { one, other, file } = await twoClients();
    await one.get('/?set=user=ada');
    await other.get('/?set=user=bob');
    await one.get('/?set=user=ada');
    expect(onDisk(file)).toEqual(['user=ada']);
  });
});

describe('cookieFile', () => {
  it('reports a bad line with its number, and keeps it', async () => {
    const { file, folder } = scratch();
    writeFileSync(file, `${HEADER}${line('a')}a nöte to self\n`);
    const onIgnored = vi.fn();
    const client = new Rezo({ cookieFile: file, jar: new CookieJar({ onIgnored }) });
    await client.setCookies({ b: 1 }, SITE);
    expect(onIgnored.mock.calls).toEqual([
      [expect.stringContaining('to self'), expect.stringMatching(/line 3/i)],
    ]);
    expect(readFileSync(file, 'utf8')).toContain(`${line('b')}a nöte to self\n`);
    expect(() => new Rezo({ cookieFile: file, jar: new CookieJar({ strict: true }) })).toThrow(file);

    const warnings = spy(process, 'emitWarning').mockImplementation(() => {});
    await client.clearCookies();
    const backup = readdirSync(folder).find((entry) => entry.endsWith('.bak'));
    expect(readFileSync(join(folder, backup), 'utf8')).toContain('a nöte to self');
    expect(warnings.mock.calls[0][0]).toContain(backup);
    expect(pairsOf(new Rezo({ cookieFile: file }).jar)).toEqual([]);
  });

  it('copies our JSON before it drops anything of it', async () => {
    const state = {
      version: 1,
      cookies: [{ key: 'a', value: '1', domain: 'example.com' }, { key: 'homeless' }],
    };
    const { file, folder } = scratch('state.json');
    writeFileSync(file, JSON.stringify(state));
    spy(process, 'emitWarning').mockImplementation(() => {});
    await new Rezo({ cookieFile: file }).setCookies({ b: 1 }, SITE);
    const [, backup] = readdirSync(folder).sort();
    expect(JSON.parse(readFileSync(join(folder, backup), 'utf8'))).toEqual(state);
    expect(onDisk(file)).toEqual(['a=1', 'b=1']);
  });

  it("leaves in the file what the jar's limits left out", async () => {
    const { file } = scratch();
    writeFileSync(file, HEADER + line('a') + line('b') + line('c'));
    const client = new Rezo({ cookieFile: file, jar: new CookieJar({ limits: { perDomain: 2 } }) });
    await client.setCookies({ d: 1 }, 'https://example.org');
    expect(onDisk(file)).toEqual(['a=1', 'b=1', 'c=1', 'd=1']);
  });

  it('does not take an expiry for a deletion of what another client renewed', async () => {
    const { file } = scratch();
    let now = Date.now();
    const client = new Rezo({ cookieFile: file, jar: new CookieJar({ now: () => now }) });
    await client.setCookies('a=1; Max-Age=100', SITE);
    await new Rezo({ cookieFile: file }).setCookies('a=2; Max-Age=9000', SITE);
    now += 200_000;
    client.jar.removeExpired();
    await client.saveCookies();
    expect([onDisk(file), pairsOf(client.jar)]).toEqual([['a=2'], ['a=2']]);
  });

  it('writes through a link, even one that leads nowhere yet', async () => {
    const { file, folder } = scratch();
    fs.symlinkSync('real/jar.txt', file);
    const client = new Rezo({ cookieFile: file });
    for (const a of [1, 2]) await client.setCookies({ a }, SITE);
    expect(lstatSync(file).isSymbolicLink()).toBe(true);
    expect(onDisk(join(folder, 'real/jar.txt'))).toEqual(['a=2']);
  });

  it.each([CookieJar, tough.CookieJar])('follows a given jar, whoever changes it', async (Jar) => {
    const { url } = await cookieServer();
    const { file } = scratch();
    writeFileSync(file, HEADER + line('old'));
    const jar = new Jar();
    jar.setCookieSync('own=1', SITE);
    const client = new Rezo({ cookieFile: file, jar });
    expect(jar.getCookieStringSync(SITE)).toBe('own=1; old=1');
    await rezo.get(`${url}/?set=a=1`, { jar });
    await client.get(`${url}/?set=private=1`, { jar: new CookieJar() });
    expect(onDisk(file)).toEqual(['a=1', 'old=1', 'own=1']);
    jar.removeAllCookiesSync();
    expect(onDisk(file)).toEqual([]);
  });

  it('passes to children, unless they have a jar or a file of their own', async () => {
    const { file, folder } = scratch();
    const parent = rezo.create({ cookieFile: file });
    expect(parent.extend().jar).toBe(parent.jar);
    await parent.extend().setCookies({ extended: 1 }, SITE);
    const created = parent.create();
    expect(created.jar).not.toBe(parent.jar);
    await created.setCookies({ created: 1 }, SITE);
    await parent.extend({ jar: new CookieJar() }).setCookies({ apart: 1 }, SITE);
    const other = join(folder, 'other.txt');
    await parent.extend({ cookieFile: other }).setCookies({ other: 1 }, SITE);
    parent.jar = new CookieJar();
    await parent.setCookies({ swapped: 1 }, SITE);
    expect(onDisk(file)).toEqual(['created=1', 'extended=1', 'swapped=1']);
    expect(onDisk(other)).toEqual(['other=1']);
  });

  it('refuses what it cannot honour', async () => {
    const { url, requests } = await cookieServer();
    const { file: cookieFile, folder } = scratch();
    await expect(rezo.get(url, { cookieFile })).rejects.toMatchObject({ code: 'ERR_NOT_SUPPORT' });
    expect(requests).toEqual([]);
    for (const bad of ['', 5, true, new URL(SITE)])
      expect(() => new Rezo({ cookieFile: bad })).toThrow('cookieFile must be a path');
    expect(() => new Rezo({ cookieFile: folder })).toThrow('not a regular file');
    expect(() => new Rezo({ cookieFile, jar: false })).toThrow('jar must be');
    expect(() => new Rezo({ cookieFile, jar: new CookieJar({ store: slowStore() }) })).toThrow(
      'asynchronous',
    );
    await expect(new Rezo().saveCookies()).rejects.toThrow('no cookieFile');
    writeFileSync(cookieFile, '');
    fs.truncateSync(cookieFile, 64 * 1024 * 1024 + 1);
    expect(() => new Rezo({ cookieFile })).toThrow('64 MiB');
  });
});

describe.each([
  ['a CookieJar', CookieJar],
  ['a tough-cookie jar', tough.CookieJar],
])('the cookieFile of %s', (_name, Jar) => {
  function open() {
    const { file, folder } = scratch();
    writeFileSync(file, HEADER + line('old') + line('older'));
    const jar = new Jar();
    return { file, folder, jar, client: new Rezo({ cookieFile: file, jar }) };
  }

  it('is saved once by each synchronous method, before it returns', async () => {
    const { file, jar, client } = open();
    const renames = spy(fs, 'renameSync');
    const own = [() => jar.setCookies({ b: 1, c: 1 }, SITE), () => jar.remove((each) => each.key < 'd')];
    const changes = [
      () => jar.setCookieSync('a=1', SITE),
      () => jar.setCookieSync('a=2', SITE),
      () => jar.store.removeCookie('example.com', '/', 'old', () => {}),
      ...(Jar === CookieJar ? own : [() => jar.setCookie('b=1', SITE, () => {})]),
      () => jar.removeAllCookiesSync(),
    ];
    for (const [index, change] of changes.entries()) {
      change();
      expect([onDisk(file), renames.mock.calls.length]).toEqual([
        pairsOf(client.getCookies().array),
        index + 1,
      ]);
    }
    await client.close();
    expect(renames).toHaveBeenCalledTimes(changes.length);
  });

  it('is saved without blocking by responses and by the methods that return promises', async () => {
    const { url } = await cookieServer();
    const { file, jar, client } = open();
    const [blocking, renames] = [spy(fs, 'fsyncSync'), spy(fs, 'renameSync')];
    const changes = [
      () => client.get(`${url}/?set=a=1&set=b=1`),
      () => withCookies(fetch, jar)(`${url}/?set=a=2&set=b=2`),
      () => Promise.all([jar.setCookie('c=1', SITE), jar.setCookie('d=1', SITE)]),
      () => client.setCookies({ e: 1, f: 1 }, SITE),
      ...(Jar === CookieJar ? [] : [() => jar.store.removeCookie('example.com', '/', 'old')]),
      () => jar.removeAllCookies(),
    ];
    for (const [index, change] of changes.entries()) {
      await change();
      expect([onDisk(file), renames.mock.calls.length]).toEqual([
        pairsOf(client.getCookies().array),
        index + 1,
      ]);
    }
    expect(blocking).not.toHaveBeenCalled();
  });

  it('gets the cookies that the jar already has, before the client is made', () => {
    const [{ file }, jar] = [scratch(), new Jar()];
    jar.setCookieSync('a=1', SITE);
    expect([new Rezo({ cookieFile: file, jar }).jar, onDisk(file)]).toEqual([jar, ['a=1']]);
  });

  it('fails the method if it cannot be saved, and the jar keeps the change', async () => {
    const { file, jar } = open();
    writeFileSync(file, '{"cookies": [');
    const failure = { code: 'ERR_COOKIE_FILE' };
    expect(() => jar.setCookieSync('a=1', SITE)).toThrow(expect.objectContaining(failure));
    await expect(jar.setCookie('b=1', SITE)).rejects.toMatchObject(failure);
    fs.rmSync(file);
    jar.setCookieSync('c=1', SITE);
    expect(onDisk(file)).toEqual(['a=1', 'b=1', 'c=1', 'old=1', 'older=1']);
  });

  describe.each([
    ['before', 1],
    ['after', 2],
  ])('while a save in the background is %s its rename', (_when, count) => {
    /** Runs `act` at that save's flush of the draft, or of the folder. */
    function interrupt(act) {
      const { fsync } = fs;
      const flushes = spy(fs, 'fsync').mockImplementation((...parameters) => {
        if (flushes.mock.calls.length === count) act();
        fsync(...parameters);
      });
    }

    it.each([
      ['a=2', ['a=2', 'old=1', 'older=1']],
      ['a=; Max-Age=0', ['old=1', 'older=1']],
    ])('keeps a synchronous %s', async (cookie, expected) => {
      const { file, folder, jar, client } = open();
      const seen = [];
      const { renameSync } = fs;
      interrupt(() => {
        jar.setCookieSync(cookie, SITE);
        seen.push(onDisk(file));
        spy(fs, 'renameSync').mockImplementation((from, to) => {
          renameSync(from, to);
          seen.push(onDisk(file));
        });
      });
      await jar.setCookie('a=1', SITE);
      await client.saveCookies();
      expect([seen, pairsOf(client.getCookies().array)]).toEqual([[expected], expected]);
      expect(readdirSync(folder)).toEqual(['cookies.txt']);
    });

    it("keeps another client's synchronous change", async () => {
      const { file, jar } = open();
      const other = new Rezo({ cookieFile: file });
      interrupt(() => other.jar.remove({ name: 'old' }));
      await jar.setCookie('a=1', SITE);
      expect(onDisk(file)).toEqual(['a=1', 'older=1']);
    });
  });
});

describe.each([
  ['fsync', (jar) => jar.setCookie('a=1', SITE)],
  ['fsyncSync', (jar) => jar.setCookieSync('a=1', SITE)],
])('a program that ignores the lock, and writes during %s', (flush, save) => {
  const theirs = HEADER + line('old', '2');
  const replace = (file) => {
    writeFileSync(`${file}.tmp`, theirs);
    fs.utimesSync(`${file}.tmp`, 1, 1);
    fs.renameSync(`${file}.tmp`, file);
  };

  it.each([
    ['overwrites the file with as many bytes', true, (file) => writeFileSync(file, theirs)],
    ['replaces it with one of the same size and time', true, replace],
    ['makes the file', false, (file) => writeFileSync(file, theirs)],
  ])('loses nothing if it %s', async (_how, exists, write) => {
    const { file, folder } = scratch();
    if (exists) {
      writeFileSync(file, HEADER + line('old'));
      fs.utimesSync(file, 1, 1);
    }
    const { jar } = new Rezo({ cookieFile: file });
    const original = fs[flush];
    spy(fs, flush).mockImplementationOnce((...parameters) => {
      write(file);
      original(...parameters);
    });
    await save(jar);
    expect([onDisk(file), pairsOf(jar)]).toEqual([
      ['a=1', 'old=2'],
      ['a=1', 'old=2'],
    ]);
    expect(readdirSync(folder)).toEqual(['cookies.txt']);
  });
});

describe('load and save', () => {
  it('replaces a file that the jar has not met, with or without session cookies', async () => {
    const { file } = scratch();
    writeFileSync(file, HEADER + line('old'));
    const client = new Rezo();
    client.setCookies(['session=1', 'lasting=1; Max-Age=900'], SITE);
    await client.jar.save(file, { session: false });
    expect(onDisk(file)).toEqual(['lasting=1']);
    await client.saveCookies(file);
    expect(onDisk(file)).toEqual(['lasting=1', 'session=1']);
  });

  it.each([() => undefined, slowStore])('merges into a file that the jar has loaded', async (makeStore) => {
    const { file } = scratch();
    writeFileSync(file, HEADER + line('a') + line('b'));
    const jar = new CookieJar({ store: makeStore() });
    await jar.load(file);
    expect(await jar.getCookieString(SITE)).toBe('a=1; b=1');
    writeFileSync(file, HEADER + line('a') + line('theirs'));
    await jar.remove({ name: 'a' });
    await jar.setCookie('ours=1', SITE);
    await jar.save(file);
    expect(onDisk(file)).toEqual(['ours=1', 'theirs=1']);
  });

  it('says that a file to load is missing', async () => {
    const loading = new CookieJar().load(scratch().file);
    await expect(loading).rejects.toMatchObject({ code: 'ERR_COOKIE_FILE', cause: { code: 'ENOENT' } });
  });
});

it.each([(jar) => jar.toNetscape(), (jar) => JSON.stringify(jar)])(
  'turns a jar into text and back',
  (toText) => {
    const [jar, copy] = [new CookieJar(), new CookieJar()];
    jar.setCookies(['a=1; HttpOnly', 'b=; Domain=example.com; Secure; Max-Age=900'], SITE);
    copy.setCookies(toText(jar));
    expect(pairsOf(copy)).toEqual(['a=1', 'b=']);
    expect(copy.toNetscape()).toBe(jar.toNetscape());
  },
);
