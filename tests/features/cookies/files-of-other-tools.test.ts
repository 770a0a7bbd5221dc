import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { Rezo } from 'rezo';
import * as tough from 'tough-cookie';
import { expect, onTestFinished, test, vi } from 'vitest';
import { HEADER, line, scratch, SITE } from './files-support';
import { EXPIRY, fieldsOf, SAMPLES } from './formats-samples';

const RENEWED = 'id=2; Domain=example.com; Path=/; Secure; Expires=Fri, 01 Jan 2100 00:00:00 GMT';

async function afterSave(content, name = 'state.json') {
  const { file, folder } = scratch(name);
  writeFileSync(file, content);
  const client = new Rezo({ cookieFile: file });
  await client.setCookies([RENEWED], SITE);
  await client.setCookies(['fresh=caf\xc3\xa9; HttpOnly'], SITE);
  return { client, file, folder, text: readFileSync(file, 'utf8') };
}

function watchWarnings() {
  const warnings = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
  onTestFinished(() => warnings.mockRestore());
  return warnings.mock.calls;
}

const fresh = {
  name: 'fresh',
  value: 'café',
  domain: 'example.com',
  path: '/',
  httpOnly: true,
  secure: false,
};
const fromExtension = { ...fresh, hostOnly: true, session: true, sameSite: 'unspecified' };

test.each(Object.keys(SAMPLES))('a file of %s opens again with what the jar held', async (tool) => {
  const { client, file, folder } = await afterSave(SAMPLES[tool]);
  const sorted = (jar) => fieldsOf(jar).sort((a, b) => a.key.localeCompare(b.key));
  expect(sorted(new Rezo({ cookieFile: file }).jar)).toEqual(sorted(client.jar));
  await client.clearCookies();
  expect([[...new Rezo({ cookieFile: file }).jar], readdirSync(folder)]).toEqual([[], ['state.json']]);
});

test.each([
  ['playwright', (json) => json.cookies, { ...fresh, expires: -1, sameSite: 'Lax' }],
  ['puppeteer', (json) => json, { ...fresh, expires: -1, session: true, sameSite: 'Lax' }],
  ['selenium', (json) => json, { ...fresh, sameSite: 'Lax' }],
  ['extension', (json) => json, fromExtension],
  ['j2team', (json) => json.cookies, { ...fromExtension, storeId: '0' }],
])('a file of %s keeps its shape', async (tool, listIn, added) => {
  const [renewed, untouched, last] = listIn(JSON.parse((await afterSave(SAMPLES[tool], 'any.txt')).text));
  expect(renewed).toMatchObject({ name: 'id', value: '2', domain: '.example.com', httpOnly: false });
  expect(Object.values(renewed)).toContain(EXPIRY);
  expect([untouched, last]).toEqual([listIn(JSON.parse(SAMPLES[tool]))[1], added]);
});

test('what the jar does not read stays in the file', async () => {
  watchWarnings();
  const origins = [{ origin: SITE, localStorage: [{ name: 'ü', value: '1' }] }];
  const inPartition = (partitionKey) => ({ ...fresh, name: 'p', expires: -1, partitionKey });
  const cookies = [inPartition('a'), inPartition('b'), { name: 'homeless' }];
  const saved = JSON.parse((await afterSave(JSON.stringify({ cookies, origins }))).text);
  expect(saved).toEqual({ cookies: expect.arrayContaining(cookies), origins });
  expect(JSON.parse((await afterSave(SAMPLES.har)).text)).toMatchObject(JSON.parse(SAMPLES.har));
});

test.for([
  (site) => site,
  (topLevelSite) => topLevelSite && { topLevelSite },
  (sourceOrigin) => sourceOrigin && { sourceOrigin },
])("a site's own cookie wins over those that it has inside other sites (%#)", async (toKey) => {
  for (const own of [undefined, 'https://example.com']) {
    const cookies = ['https://a.test', own, 'https://b.test'].map((site) => ({
      name: 'sid',
      value: site === own ? 'own' : 'embedded',
      domain: 'www.example.com',
      path: '/',
      partitionKey: toKey(site),
    }));
    const { file } = scratch();
    writeFileSync(file, JSON.stringify(cookies));
    const client = new Rezo({ cookieFile: file });
    expect(client.getCookies().string).toBe('sid=own');
    await client.setCookies({ sid: 'new' }, 'https://www.example.com/');
    const saved = JSON.parse(readFileSync(file, 'utf8'));
    expect(saved).toMatchObject([cookies[0], cookies[2], { value: 'new' }].map((each) => ({ ...each })));
    expect(new Rezo({ cookieFile: file }).getCookies().string).toBe('sid=new');
  }
});

test.for([
  (isCrossSite) => ({ partitionKey: 'https://example.com', _crHasCrossSiteAncestor: isCrossSite }),
  (isCrossSite) => ({
    partitionKey: { topLevelSite: 'https://example.com', hasCrossSiteAncestor: isCrossSite },
  }),
])("so it does over one for a frame within another site's frame (%#)", (partition) => {
  const cookie = (value) => ({ name: 'sid', value, domain: 'example.com', ...partition(value !== 'own') });
  const client = new Rezo();
  client.setCookies(JSON.stringify(['own', 'embedded'].map(cookie)));
  expect(client.getCookies().string).toBe('sid=own');
});

test("so it does among rows of a browser's table", () => {
  const row = (value, site) => `sid\t${value}\texample.com\t/\tSession\t9\t\t✓\tNone\t${site}\t\tMedium`;
  const client = new Rezo();
  client.setCookies(`${row('own', '')}\n${row('embedded', 'https://a.test')}`);
  expect(client.getCookies().string).toBe('sid=own');
});

test("wget's file keeps the HttpOnly flag", async () => {
  const { file } = scratch();
  writeFileSync(file, `# HTTP Cookie File\n# Generated by Wget on 2026-01-01.\n\n${line('a')}`);
  await new Rezo({ cookieFile: file }).setCookies(['b=1; HttpOnly', 'c=1'], SITE);
  expect(readFileSync(file, 'utf8')).not.toContain('#HttpOnly_');
  const flags = () => [...new Rezo({ cookieFile: file }).jar].map(({ httpOnly }) => httpOnly);
  expect(flags()).toEqual([false, true, false]);
  writeFileSync(file, readFileSync(file, 'utf8').replace(/.*\tb\t1\n/, ''));
  expect(flags()).toEqual([false, false]);
});

test('tough-cookie reads its files', async () => {
  const jar = tough.CookieJar.deserializeSync((await afterSave(SAMPLES['tough-cookie'])).text);
  expect(jar.getCookieStringSync(SITE)).toBe('id=2; fresh=caf\xc3\xa9');
  const index = JSON.parse((await afterSave(SAMPLES['tough-cookie-file-store'])).text);
  expect(tough.Cookie.fromJSON(index['example.com']['/'].id).value).toBe('2');
});

test.each([
  [SAMPLES.curl, '#HttpOnly_example.com\tFALSE\t/\tFALSE\t0\tfresh\tcafé\n'],
  [SAMPLES['python-mozilla'], '#HttpOnly_example.com\tFALSE\t/\tFALSE\t\tfresh\tcafé\n'],
  [`# HTTP Cookie File\n# Generated by Wget on 2026-01-01.\n\n${line('a')}`, `\n${line('fresh', 'café')}`],
  [SAMPLES['python-lwp'], 'Set-Cookie3: fresh="café"; path="/"; domain="example.com"; path_spec; discard;'],
])('a text file keeps the spelling of its tool (%#)', async (content, expected) => {
  const { text } = await afterSave(content);
  expect(text.split('\n')[0]).toBe(content.split('\n')[0]);
  expect(text).toContain(expected);
});

test('lines that are not loaded give one warning, with their numbers and without their values', async () => {
  const warnings = watchWarnings();
  const { file } = scratch();
  writeFileSync(file, `${HEADER}${line('a')}SECRET\n${line('b', 'x'.repeat(5000))}`);
  await new Rezo({ cookieFile: file }).create().setCookies({ c: 1 }, SITE);
  expect(warnings).toHaveLength(1);
  expect(warnings[0]).toEqual([
    expect.stringMatching(/Line 3 of .*Line 4 of /),
    { code: 'REZO_COOKIE_FILE' },
  ]);
  expect(warnings[0][0]).not.toContain('SECRET');
});

const CAPITALS = { Name: 'id', Value: '1', Domain: '.example.com', Path: '/', Secure: true, HttpOnly: true };

test.each([
  ['.NET', { ...CAPITALS, Expires: '0001-01-01T00:00:00', Expired: false }],
  ['Go', { ...CAPITALS, Expires: '0001-01-01T00:00:00Z', RawExpires: '', MaxAge: 0, SameSite: 0 }],
  ['Windows PowerShell', { ...CAPITALS, Expires: '/Date(4102444800000)/' }],
  ['upper case', { NAME: 'id', VALUE: '1', DOMAIN: '.example.com', SECURE: true, HTTPONLY: true }],
  ['lower case', { name: 'id', value: '1', domain: '.example.com', secure: true, httponly: true }],
])('keys in the letter case of %s are read', async (_name, record) => {
  for (const given of [[record], record, { Cookies: [record] }]) {
    for (const input of [given, JSON.stringify(given)]) {
      const client = new Rezo();
      await client.setCookies(input as any);

      expect(client.getCookies(SITE).array).toMatchObject([
        { key: 'id', value: '1', secure: true, httpOnly: true },
      ]);
    }
  }
});

test('a file is saved in the letter case of its keys', async () => {
  const { text } = await afterSave(
    JSON.stringify({ Note: 'kept', Cookies: [{ ...CAPITALS, Expires: null }] }),
  );

  expect(JSON.parse(text)).toMatchObject({
    Note: 'kept',
    Cookies: [
      { Name: 'id', Value: '2', Expires: '2100-01-01T00:00:00.000Z' },
      { Name: 'fresh', Value: 'café' },
    ],
  });
  expect(text).not.toMatch(/"(name|value)"/);
});

test('a HAR file may give the values of Set-Cookie as a list', async () => {
  const response = { headers: [{ name: 'set-cookie', value: ['a=1; Path=/', 'b=2'] }] };
  const client = new Rezo();
  await client.setCookies(JSON.stringify({ log: { entries: [{ request: { url: SITE }, response }] } }));

  expect(client.getCookies(SITE).string).toBe('a=1; b=2');
});
