import { expect, test } from 'vitest';
import { collect, site } from './site';

const parse = async (html) => (await collect((await site({ '/': html })).url, { maxDepth: 0 }))[0].document;
const [TITLE, TEXT] = ['<title>A &amp; B</title>', '<p>text</p>'];
const [HEAD, BODY] = [`<head>${TITLE}</head>`, `<body>${TEXT}</body>`];

test.each([
  ['every tag, a BOM and CRLF', `\ufeff<!DOCTYPE html>\r\n<html>\r\n${HEAD}\r\n${BODY}\r\n</html>\r\n`],
  ['no head or body tag', `<!doctype html><html lang=en><meta charset=utf-8>${TITLE}${TEXT}`],
  ['no html or head tag', `<!doctype html>${TITLE}${BODY}`],
  ['no html or body tag', `<!-- note --><!doctype html>${HEAD}${TEXT}`],
  ['no body tag', `<html>${HEAD}${TEXT}</html>`],
  ['an unclosed head', `<html><head>${TITLE}${TEXT}`],
  ['an html tag only in a comment', `<!--[if IE]><html class="ie"><![endif]-->${HEAD}${BODY}`],
  ['a script before the doctype', `<script></script><!doctype html><html>${HEAD}${BODY}</html>`],
  ['markup before the html tag', `<br><center><html>${HEAD}${BODY}</html>`],
  ['a script between head and body', `<html>${HEAD}<script></script>${BODY}</html>`],
  ['text after the end', `<html>${HEAD}<body></body></html>${TEXT}`],
  ['bare text after the body', `<html>${HEAD}<body>te</body>xt</html>`],
  ['a second body', `<html>${HEAD}<body></body>${BODY}</html>`],
  ['its title in the body', `<html><head></head><body>${TITLE}${TEXT}</body></html>`],
])('a page with %s has its title and body', async (_name, html) => {
  const document = await parse(html);
  expect([document.title, document.body.textContent.trim()]).toEqual(['A & B', 'text']);
  expect(document.documentElement.tagName).toBe('HTML');
  expect(document.querySelectorAll('html, head, body')).toHaveLength(3);
});

test.each(['', '...', 'words'])('the page %j is all body', async (text) => {
  const document = await parse(text);
  expect([document.title, document.body.textContent]).toEqual(['', text]);
});

test('supplying tags keeps attributes, order and what belongs to SVG', async () => {
  const content = '<script>1</script><svg><title>icon</title></svg>a<b>b</b>';
  const document = await parse(`<!doctype html><html lang="en"><meta name="a"><body id="b">${content}`);
  expect(String(document)).toBe(
    `<!DOCTYPE html><html lang="en"><head><meta name="a"></head><body id="b">${content}</body></html>`,
  );
});

test('attribute names are found in lower case, except in SVG', async () => {
  const document = await parse('<A HREF="/A" href="/b" Class="x y" ID=z>a</A><svg viewBox="0 0 1 1"></svg>');
  expect(document.querySelector('a[href].y#z')?.getAttribute('href')).toBe('/A');
  expect(document.querySelector('svg').getAttribute('viewBox')).toBe('0 0 1 1');
});

test('an upper-case link in SVG is found', async () => {
  const { url } = await site({ '/': '<svg><A HREF="/a">a</A></svg>' });
  expect((await collect(url, { maxDepth: 0 }))[0].links).toEqual([`${url}/a`]);
});
