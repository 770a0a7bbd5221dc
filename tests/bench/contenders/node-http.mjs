// The baseline: the least that a program must do to exchange JSON over node:http.
import http from 'node:http';

/** Every contender returns a function that makes the request and resolves to its `status` and parsed `data`. */
export function prepare({ url, method, data }) {
  const options =
    data === undefined ? { method } : { method, headers: { 'Content-Type': 'application/json' } };

  return () =>
    new Promise((resolve, reject) => {
      const request = http.request(url, options, (response) => {
        const chunks = [];
        response.on('data', (chunk) => chunks.push(chunk));
        response.on('error', reject);
        response.on('end', () => {
          resolve({ status: response.statusCode, data: JSON.parse(Buffer.concat(chunks).toString()) });
        });
      });
      request.on('error', reject).end(JSON.stringify(data));
    });
}
