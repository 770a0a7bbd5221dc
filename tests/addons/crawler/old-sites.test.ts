import { Rezo } from 'rezo';
import { expect, test } from 'vitest';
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
  [links('/stub'), ['/', '/a', '/stub']],
])('other refreshes, case %#', async (start, expected) => {
  const { url } = await site({ '/': start, '/a': '', '/stub': refresh('0; url=/a') });
  expect(paths(await collect(url))).toEqual(expected);
});
