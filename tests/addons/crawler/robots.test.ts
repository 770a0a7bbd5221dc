import { expect, test } from 'vitest';
import { collect, site } from './site';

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
  ['User-agent: rezo\nCrawl-delay: 0\nUser-agent: other\nDisallow: /', true],
  ['User-agent: *\nDisallow: /\n\nUser-agent: rezo\n', true],
  ['User-agent: *\nDisallow: /\n\nUser-agent: other\n', false],
])('the groups of %j allow a page: %s', async (rules, expected) => {
  expect(await isAllowed(rules, '/page')).toBe(expected);
});

test('a group whose rules lie beyond the size limit does not allow everything', async () => {
  const rules = `User-agent: *\nDisallow: /\nUser-agent: rezo\n${'# more\n'.repeat(90_000)}Disallow: /`;
  expect(await isAllowed(rules, '/page')).toBe(false);
});
