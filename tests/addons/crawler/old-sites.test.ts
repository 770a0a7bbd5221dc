import { Rezo } from 'rezo';
import { expect, onTestFinished, test, vi } from 'vitest';
import { certificates } from '../../support/certificates';
import { serve } from '../../support/server';
import { collect, links, paths, reply, site } from './site';

const refresh = (content) => `<META HTTP-EQUIV="Refresh" CONTENT="${content}">`;

test('the http: links and redirects of an https site are followed over https', async () => {
  const { url } = await serve(
    ({ url: path, headers }, response) => {
      const old = `http://${headers.host}`;
      if (path === '/moved') response.writeHead(301, { location: `${old}/moved/` }).end();
      else reply(path === '/' ? links(`${old}/a`, `${old}/moved`, `${old}/`) : '')(response);
    },
    { tls: true },
  );
  const pages = await collect(url, { client: new Rezo({ tls: { ca: certificates.ca } }) });
  expect(pages.map((page) => [page.url, page.response.status])).toEqual(
    ['/', '/a', '/moved/'].map((path) => [url + path, 200]),
  );
});

test.each(['0; url=TO', "1;URL='TO'", '0,TO'])(
  'a start page with the refresh %s is a redirect',
  async (text) => {
    const other = await site({ '/en/': links('a'), '/en/a': '' });
    const { url } = await site({ '/': refresh(text.replace('TO', `${other.url}/en/`)) });
    expect(paths(await collect(url))).toEqual(['/en/', '/en/a']);
  },
);

test.each([
  [reply('', { refresh: '0; url=/a' }), ['/a']],
  [refresh('600; url=/a'), ['/', '/a']],
  [`<noscript>${refresh('0; url=/a')}</noscript>`, ['/', '/a']],
  [refresh('0; url=/'), ['/']],
  [refresh('1'), ['/']],
  [refresh('0; url=/\na'), ['/a']],
  [refresh('') + refresh('0; url=/a'), ['/a']],
  [reply('', { refresh: '600; url=/a' }), ['/', '/a']],
  [links('/stub'), ['/', '/a', '/stub']],
])('other refreshes, case %#', async (start, expected) => {
  const { url } = await site({ '/': start, '/a': '', '/stub': refresh('0; url=/a') });
  expect(paths(await collect(url))).toEqual(expected);
});

test('frames are followed', async () => {
  const { url } = await site({
    '/': '<FRAMESET><FRAME SRC="menu"><FRAME SRC="main"></FRAMESET>',
    '/menu': '<iframe src="inner"></iframe><iframe src="about:blank"></iframe><iframe src=""></iframe>',
    '/main': '',
    '/inner': '',
  });
  const pages = await collect(url);
  expect(paths(pages)).toEqual(['/', '/inner', '/main', '/menu']);
  expect(pages[3].links).toEqual([`${url}/inner`]);
});

test('robots.txt may lack a colon, but a sentence is no rule', async () => {
  const robots = 'User-agent *\nDisallow /a # private\nDisallow /b if you like';
  const { url } = await site({ '/robots.txt': robots, '/': links('a', 'b'), '/a': '', '/b': '' });
  expect(paths(await collect(url))).toEqual(['/', '/b']);
});

test.each([
  [200, ['/', '/a', '/next']],
  [503, ['/', '/b', '/next']],
])('robots.txt is read again after a day, and answers %i', async (status, expected) => {
  vi.useFakeTimers({ toFake: ['Date'] });
  onTestFinished(() => void vi.useRealTimers());
  const pages = {
    '/robots.txt': reply('User-agent: *\nDisallow: /a'),
    '/': (response) => {
      vi.setSystemTime(Date.now() + 25 * 3_600_000);
      pages['/robots.txt'] = reply('User-agent: *\nDisallow: /b', {}, status);
      reply(links('next', 'a', 'b'))(response);
    },
    '/next': '',
    '/a': '',
    '/b': '',
  };
  const { url, asked } = await site(pages);
  expect(paths(await collect(url))).toEqual(expected);
  expect(asked().filter((path) => path === '/robots.txt')).toHaveLength(2);
});
