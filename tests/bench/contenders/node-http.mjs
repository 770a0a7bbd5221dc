// The baseline: the least that a program must do to exchange JSON over node:http.
import http from 'node:http';
import https from 'node:https';
import { createGunzip } from 'node:zlib';

/**
 * Every contender returns a function that makes the request and resolves to its `status` and parsed `data`,
 * or nothing if it does not take part in the workload.
 */
export function prepare({ url, method, data, secure, gzip, cookies, instance }) {
  if (cookies || instance) return undefined;
  const protocol = secure ? https : http;
  const options = { method };
  if (data) options.headers = { 'Content-Type': 'application/json' };
  if (gzip) options.headers = { 'Accept-Encoding': 'gzip' };

  return () =>
    new Promise((resolve, reject) => {
      const request = protocol.request(url, options, (response) => {
        const chunks = [];
        const body = gzip ? response.on('error', reject).pipe(createGunzip()) : response;
        body.on('data', (chunk) => chunks.push(chunk));
        body.on('error', reject);
        body.on('end', () => {
          resolve({ status: response.statusCode, data: JSON.parse(Buffer.concat(chunks).toString()) });
        });
      });
      request.on('error', reject).end(JSON.stringify(data));
    });
}
