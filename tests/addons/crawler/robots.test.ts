import { Rezo } from 'rezo';
import { expect, test } from 'vitest';
import { collect, links, paths, reply, site } from './site';

async function isAllowed(rules, path) {
  const { url } = await site({ '/robots.txt': rules });
  return (await collect(url + path))[0].error?.code !== 'ERR_ROBOTS_DISALLOWED';
}

test.each([
  ['/*?filter[', '/shop?filter[size]=1'],
  ['/*?filter[', '/shop?filter%5bsize%5d=1'],
  ['/*?filter%5B', '/shop?filter[size]=1'],
  ['/a|b^', '/a|b^'],
  ['/*?q={`\\}', '/?q={`\\}'],
  ["/*?q=it's", "/?q=it's"],
  ['/it%27s', "/it's"],
  ['/*?user=%7Eann', '/?user=%7Eann'],
  ['/*?user=~ann', '/?user=%7eann'],
  ['/*.pdf$', '/a%2Epdf'],
  ['/a%2Ab%24', '/a*b$'],
  ['/$metadata$ # a comment', '/$metadata'],
  ['/café/日本', '/caf%c3%a9/日本'],
  ['/foo/bar?baz=https://foo.bar', '/foo/bar?baz=https%3A%2F%2Ffoo.bar'],
  ['/foo/bar?baz=https%3A%2F%2Ffoo.bar', '/foo/bar?baz=https://foo.bar'],
  ['/foo/bar/ツ', '/foo/bar/%E3%83%84'],
  ['/foo/bar/%62%61%7A', '/foo/bar/baz'],
  ['/*%2F', '/a?b=%2F'],
  ['/a b', '/a%20b'],
  ['/100%25', '/100%25'],
])('the rule %s forbids %s', async (pattern, path) => {
  const rules = `User-agent: *\nDisallow: ${pattern}`;
  expect([await isAllowed(rules, path), await isAllowed(rules, '/other')]).toEqual([false, true]);
});

test.each([
  ['/a%2Fb', '/a/b'],
  ['/a%2Ab', '/axb'],
  ['/a%24', '/a'],
  ['/a$', '/a$'],
])('the rule %s does not forbid %s', async (pattern, path) => {
  expect(await isAllowed(`User-agent: *\nDisallow: ${pattern}`, path)).toBe(true);
});

test.each([
  ['User-agent: rezo\nSitemap: /map.xml\nUser-agent: other\nDisallow: /', false],
  ['USER-AGENT : Rezo 1.0 (a crawler)\rDISALLOW : /', false],
  ['User-agent: rezo-images\nDisallow: /', true],
  ['User-agent: rezo\nCrawl-delay: 0\nUser-agent: other\nDisallow: /', false],
  ['User agent: *\nDissallow: /', false],
  ['User-agent: *\nDisallow: /\n\nUser-agent: rezo\n', true],
  ['User-agent: *\nDisallow: /\n\nUser-agent: other\n', false],
])('the groups of %j allow a page: %s', async (rules, expected) => {
  expect(await isAllowed(rules, '/page')).toBe(expected);
});

test('a group whose rules lie beyond the size limit does not allow everything', async () => {
  const rules = `User-agent: *\nDisallow: /\nUser-agent: rezo\n${'# more\n'.repeat(90_000)}Disallow: /`;
  expect(await isAllowed(rules, '/page')).toBe(false);
});

test('a 429 for robots.txt forbids the site, as a 5xx does', async () => {
  expect(await isAllowed(reply('', {}, 429), '/page')).toBe(false);
});

test("another crawler's delay does not apply, although its group goes on", async () => {
  const robots = 'User-agent: other\nCrawl-delay: 3600\nUser-agent: *\nDisallow: /b';
  const { url } = await site({ '/robots.txt': robots, '/': links('/a', '/b'), '/a': '' });
  expect(paths(await collect(url))).toEqual(['/', '/a']);
});

// The rules of the examples in sections 5.1 and 5.2 of RFC 9309.
const EXAMPLE = `User-Agent: *\nDisallow: *.gif$\nDisallow: /example/\nAllow: /publications/
User-Agent: foobot\nDisallow:/\nAllow:/example/page.html\nAllow:/example/allowed.gif
User-Agent: barbot\nUser-Agent: bazbot\nDisallow: /example/page.html
User-Agent: longbot\nAllow: /example/page/\nDisallow: /example/page/disallowed.gif
User-Agent: quxbot\n`;

test.each([
  ['anybot', ['/publications/a.gif', '/other'], ['/a.gif', '/example/page.html']],
  ['FooBot', ['/example/page.html', '/example/allowed.gif'], ['/other']],
  ['barbot', ['/a.gif'], ['/example/page.html']],
  ['bazbot', ['/example/'], ['/example/page.html']],
  ['longbot', ['/example/page/'], ['/example/page/disallowed.gif']],
  ['quxbot', ['/a.gif', '/example/page.html'], []],
])('the examples of RFC 9309, for %s', async (agent, allowed, forbidden) => {
  const { url } = await site({ '/robots.txt': EXAMPLE });
  const starts = [...allowed, ...forbidden].map((path) => url + path);
  const pages = await collect(starts, { client: new Rezo({ headers: { 'User-Agent': agent } }) });
  expect(paths(pages.filter(({ error }) => error.code === 'ERR_ROBOTS_DISALLOWED'))).toEqual(forbidden);
});
