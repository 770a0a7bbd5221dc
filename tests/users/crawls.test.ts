import { join } from 'node:path';
import { Rezo } from 'rezo';
import { crawl } from 'rezo/crawler';
import { fileFrontier } from 'rezo/disk';
import { expect, test } from 'vitest';
import { reply, site } from '../addons/crawler/site';
import { temporaryFolder } from '../support/folder';
import { WAYS, currentUser } from './calls';
import { dataOf, ownersIn, secretsIn, USERS } from './marks';

const ways = Object.keys(WAYS).filter((way) => !way.includes('on the request'));

test.each(ways)('users who crawl at once through %s get their own sitemaps and pages', async (way) => {
  const textOf = ({ url, headers }) =>
    `${url} ${JSON.stringify(headers)} ${atob(/^Basic (.+)/.exec(headers.authorization)?.[1] ?? '')}`;
  const own = (write) => (response, request) =>
    reply(write(dataOf(ownersIn(textOf(request))[0])), { 'cache-control': 'max-age=60' })(response);
  const other = await site({ '/map': '<urlset/>' });
  other.url = other.url.replace('127.0.0.1', 'localhost');
  const home = await site({
    '/robots.txt': `Sitemap: /map\nSitemap: ${other.url}/map`,
    '/map': own((mark) => `<urlset><url><loc>/page?of=${mark}</loc></url></urlset>`),
    '/': own(String),
    '/page': own(String),
  });
  const clientOf = WAYS[way](new Rezo({ baseURL: home.url, cache: true }));
  const visit = async (user) => {
    const got = [];
    const frontier = USERS.indexOf(user) % 2 ? fileFrontier(join(temporaryFolder(), 'crawl')) : undefined;
    for await (const page of crawl('/', { client: clientOf(user).client, sitemaps: true, frontier })) {
      await page.follow('/page');
      if (got.push(`${page.url} ${page.response.data}`) === 1) await page.retry();
    }
    expect(got.map((text) => String(ownersIn(text)))).toEqual([user, user, user, user]);
  };
  await Promise.all(USERS.map((user) => currentUser.run(user, () => visit(user))));
  // What an interceptor or a hook sets is sent to any URL.
  if (clientOf(USERS[0]).mayAskElsewhere) expect(other.requests.map(textOf).flatMap(secretsIn)).toEqual([]);
});
