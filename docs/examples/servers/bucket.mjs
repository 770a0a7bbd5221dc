// Plays S3 for one upload, and checks no signature. It refuses part 2 once, and fails once inside a 200.
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { writeFile } from 'node:fs/promises';
import { report, serve } from './serve.mjs';

const FILE = 'demo-backup.bin';

/** Also writes a file to upload. Gives the arguments and the environment for the recipe. */
export async function startBucket() {
  const seen = new Set();
  const origin = await serve(async (request, response, { searchParams }) => {
    await once(request.resume(), 'end');
    const part = searchParams.get('partNumber');
    const step = part ? `part ${part}` : searchParams.has('uploads') ? 'start' : 'complete';
    const isFirstTry = !seen.has(step);
    seen.add(step);
    const answer = (status, xml = '') => {
      report(`${step} → ${status} ${xml}`.trim());
      response.writeHead(status, { ETag: `"${step}"` }).end(xml);
    };

    if (request.method === 'DELETE') response.writeHead(204).end();
    else if (step === 'start') answer(200, '<UploadId>demo</UploadId>');
    else if (part) answer(part === '2' && isFirstTry ? 503 : 200);
    else if (isFirstTry) answer(200, '<Error><Code>InternalError</Code></Error>');
    else answer(200, '<CompleteMultipartUploadResult></CompleteMultipartUploadResult>');
  });
  await writeFile(FILE, randomBytes(20_000_000));
  return {
    args: [`${origin}/backups`, FILE],
    env: { AWS_ACCESS_KEY_ID: 'demo', AWS_SECRET_ACCESS_KEY: 'demo' },
  };
}
