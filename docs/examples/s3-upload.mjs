// Uploads a file to S3 in parts, several at a time. A failure or Ctrl-C removes the parts, which S3 would bill.
// Run: node docs/examples/s3-upload.mjs [bucket-url file [key]]
import { createHash } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { basename } from 'node:path';
import rezo from 'rezo';
import { awsSigV4 } from 'rezo/auth';
import { startBucket } from './servers/bucket.mjs';

const PARALLEL = 4;
const PART_SIZE = 8 * 2 ** 20; // S3 wants at least 5 MiB in each part but the last.
const MAX_PARTS = 10_000;

const { args, env } = process.argv[2]
  ? { args: process.argv.slice(2), env: process.env }
  : await startBucket();
const [bucketUrl, file, key = basename(file)] = args;

const s3 = rezo.create({
  baseURL: bucketUrl,
  pathParams: { key }, // Encodes any key, even one with `?` or `..` in it.
  responseType: 'text',
  maxRedirects: 0,
  timeout: 300_000, // For one attempt, which includes sending a part.
  // A POST is safe to repeat here. At worst, it leaves an upload that has no parts.
  retry: { limit: 4, delay: 200, methods: ['POST', 'PUT', 'DELETE'] },
  features: [
    awsSigV4({
      service: 's3',
      region: env.AWS_REGION ?? 'us-east-1',
      credentials: {
        accessKeyId: env.AWS_ACCESS_KEY_ID,
        secretAccessKey: env.AWS_SECRET_ACCESS_KEY,
        sessionToken: env.AWS_SESSION_TOKEN,
      },
    }),
  ],
});

const textOf = (xml, tag) => new RegExp(`<${tag}>([^<]*)`).exec(xml)?.[1];
const reasonOf = (error) => textOf(error.response?.data, 'Code') ?? error.message;

const stop = new AbortController();
const { signal } = stop;
for (const name of ['SIGINT', 'SIGTERM']) process.once(name, () => stop.abort(new Error('Interrupted')));

async function sendPart(uploadId, partNumber, start, length) {
  // A Blob from fs.openAsBlob() would be simpler, but Node gets its size wrong from 4 GiB.
  const open = () => (length ? createReadStream(file, { start, end: start + length - 1 }) : '');
  // With the hash in the signature, S3 refuses a part that was damaged on the way.
  const hash = createHash('sha256');
  for await (const chunk of open()) hash.update(chunk);

  const { headers } = await s3.put('/{key}', undefined, {
    params: { uploadId, partNumber },
    headers: { 'Content-Length': length, 'x-amz-content-sha256': hash.digest('hex') },
    // Each attempt reads the part from the file again.
    hooks: { beforeRequest: [(config) => void (config.data = open())] },
    signal,
  });
  return `<Part><PartNumber>${partNumber}</PartNumber><ETag>${headers.etag}</ETag></Part>`;
}

async function sendParts(uploadId, size) {
  const partSize = Math.max(PART_SIZE, Math.ceil(size / MAX_PARTS));
  const parts = Array.from({ length: Math.ceil(size / partSize) || 1 });
  const indexes = parts.keys(); // The workers share this iterator, so each part is taken once.
  async function work() {
    for (const index of indexes) {
      const start = index * partSize;
      parts[index] = await sendPart(uploadId, index + 1, start, Math.min(partSize, size - start));
    }
  }
  // The first failure stops the other workers. All must end before the upload is aborted.
  await Promise.all(Array.from({ length: PARALLEL }, () => work().catch((error) => stop.abort(error))));
  signal.throwIfAborted();
  return parts;
}

function complete(uploadId, parts) {
  // S3 sends status 200 before it joins the parts, so only the body tells whether that worked.
  const failUnlessJoined = (response) =>
    response.status === 200 && !response.data.includes('</CompleteMultipartUploadResult>')
      ? { ...response, status: 500 }
      : response;
  return s3.post('/{key}', `<CompleteMultipartUpload>${parts.join('')}</CompleteMultipartUpload>`, {
    params: { uploadId },
    headers: { 'Content-Type': 'application/xml' },
    hooks: { afterResponse: [failUnlessJoined] },
    signal,
  });
}

let uploadId;
try {
  const { size, mtimeMs } = await stat(file);
  // This call has no signal: without its answer, the upload could not be aborted.
  uploadId = textOf((await s3.post('/{key}?uploads')).data, 'UploadId');
  if (!uploadId) throw new Error('The server gave no upload id');
  const parts = await sendParts(uploadId, size);
  if ((await stat(file)).mtimeMs !== mtimeMs) throw new Error('The file changed meanwhile');
  await complete(uploadId, parts);
  console.log(`Uploaded ${size} bytes to ${key} in ${parts.length} parts`);
} catch (error) {
  console.error(`The upload failed: ${reasonOf(error)}`);
  process.exitCode = 1;
  if (uploadId) {
    await s3
      .delete('/{key}', { params: { uploadId }, timeouts: { total: 30_000 } })
      .catch((failure) => console.error(`Could not abort upload ${uploadId}: ${reasonOf(failure)}`));
  }
}
