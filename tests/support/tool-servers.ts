import { gzipSync } from 'node:zlib';
import { answer, serveStreams } from './http2';
import { serve } from './server';

/** The servers that tool-tour.cjs calls. */
export async function toolServers() {
  const plain = await serve(({ method, url, headers, body }, response) => {
    response.setHeader('access-control-allow-origin', '*').setHeader('access-control-allow-headers', '*');
    if (method === 'OPTIONS') return response.writeHead(204).end();
    if (url === '/silent') return;
    if (url === '/missing') return response.writeHead(404).end();
    if (url === '/login') return response.writeHead(302, { location: '/echo', 'set-cookie': 'a=b' }).end();
    if (url === '/gzip')
      return response.writeHead(200, { 'content-encoding': 'gzip' }).end(gzipSync('unpacked'));
    const boundary = /boundary=(.+)/.exec(headers['content-type'] ?? '')?.[1] ?? 'none';
    response.end(`${method} ${String(body).replaceAll(boundary, '')}`);
  });
  const http2 = await serveStreams((stream) =>
    stream.resume().on('end', () => answer(stream, 'over HTTP/2')),
  );
  return { url: plain.url, http2: http2.url };
}

/** Runs the tour in a program that sets `tool` before or after it loads `name`, and prints the results. */
export function tourProgram(name: string, tool: string, when: string, servers: object): string {
  const load = `const client = require('${name}');`;
  const setUp = `const tool = (() => { ${tool} })();`;
  return `
    const tour = require(${JSON.stringify(`${import.meta.dirname}/tool-tour.cjs`)});
    const { stdout } = process;
    ${when === 'before' ? setUp + load : load + setUp}
    tour(client, ${JSON.stringify(servers)}, tool).then((results) => stdout.write(JSON.stringify(results), () => process.exit()));
  `;
}
