// One loopback server plays two parts: a public blog under the name blog.example, and a private admin page.
import { report, serve } from './serve.mjs';

export async function startBlog() {
  const origin = await serve((request, response, url) => {
    report(`GET ${url.pathname}`);
    response.setHeader('Content-Type', 'text/html');
    if (url.pathname === '/admin') response.end('<title>Private</title>');
    else if (url.pathname === '/moved') response.writeHead(302, { Location: `${origin}/admin` }).end();
    else if (url.pathname === '/huge') response.end(' '.repeat(3_000_000));
    else response.end('<title>Notes on HTTP</title>');
  });
  const { port } = new URL(origin);

  return {
    allow: ['blog.example'],
    // This stands in for DNS, so that nothing leaves this machine.
    lookup: async () => ({ address: '127.0.0.1', family: 4 }),
    urls: [
      `http://blog.example:${port}/post`,
      `http://127.0.0.1:${port}/admin`,
      `http://0x7f.1:${port}/admin`,
      `http://intranet.example:${port}/admin`,
      `http://blog.example:${port}/moved`,
      `http://blog.example:${port}/huge`,
      'data:text/html,<title>Inline</title>',
      'not a URL',
    ],
  };
}
