// The baseline: the least that a program must do to exchange JSON over node:http, or node:http2.
import http from 'node:http';
import { connect } from 'node:http2';
import https from 'node:https';
import { createGunzip } from 'node:zlib';
import { eventReader } from '../harness/bodies.mjs';

const BOUNDARY = 'bench-7d1f0c52a9e34b68';

/**
 * Every contender returns a function that makes the request and resolves to its `status` and parsed `data`,
 * or nothing if it does not take part in the workload. `headers` are those that rezo sends by itself.
 */
export async function prepare(request) {
  const { url, method, data, form, events, secure, gzip } = request;
  if (request.cookies || request.instance || request.cache) return undefined;
  if (request.http2) return overHttp2(request);
  const protocol = secure ? https : http;
  const headers = { ...request.headers };
  if (data) headers['content-type'] = 'application/json';
  if (form) headers['content-type'] = `multipart/form-data; boundary=${BOUNDARY}`;
  const options = { method, headers };
  const readEvents = events && (await eventReader(events));

  return () =>
    new Promise((resolve, reject) => {
      const outgoing = protocol.request(url, options, (response) => {
        const finish = (parsed) => resolve({ status: response.statusCode, data: parsed });
        if (events) readEvents(response).then(finish, reject);
        else readJson(gzip ? response.on('error', reject).pipe(createGunzip()) : response, finish, reject);
      });
      outgoing.on('error', reject).end(form ? multipartOf(form) : JSON.stringify(data));
    });
}

function readJson(body, finish, reject) {
  const chunks = [];
  body.on('data', (chunk) => chunks.push(chunk));
  body.on('error', reject);
  body.on('end', () => finish(JSON.parse(Buffer.concat(chunks).toString())));
}

function multipartOf({ fields, file }) {
  const part = (name) => `--${BOUNDARY}\r\nContent-Disposition: form-data; name="${name}"`;
  const texts = Object.entries(fields).map(([name, value]) => `${part(name)}\r\n\r\n${value}\r\n`);
  const head = `${part('file')}; filename="report.txt"\r\nContent-Type: application/octet-stream\r\n\r\n`;
  return Buffer.concat([Buffer.from(texts.join('') + head), file, Buffer.from(`\r\n--${BOUNDARY}--\r\n`)]);
}

function overHttp2({ url, path, headers }) {
  const session = connect(new URL(url).origin);
  return () =>
    new Promise((resolve, reject) => {
      let status;
      const stream = session.request({ ':path': path, ...headers });
      stream.on('response', (received) => (status = received[':status']));
      readJson(stream, (data) => resolve({ status, data }), reject);
    });
}
