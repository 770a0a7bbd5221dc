import fs, { existsSync, lstatSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import rezo, { CookieJar, Rezo } from 'rezo';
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
    await expect.poll(() => onDisk(file), { timeout: 20_000 }).toEqual([]);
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
