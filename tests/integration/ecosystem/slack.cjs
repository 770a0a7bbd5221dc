const assert = require('node:assert/strict');
const { randomBytes } = require('node:crypto');

module.exports = async ({ load, serve }) => {
  const { WebClient } = await load('@slack/web-api');
  const server = await serve(({ url }, count) => {
    if (count === 1) return { status: 429, headers: { 'retry-after': '0' } };
    if (url === '/auth.test') return { json: { ok: false, error: 'invalid_auth' } };
    if (url === '/team.info') return { status: 500 };
    return { json: { ok: true, ts: '1.2', file_id: 'F1', upload_url: `${server.url}/upload` } };
  });
  const slack = new WebClient('test-token', {
    slackApiUrl: `${server.url}/`,
    retryConfig: { retries: 1, minTimeout: 1 },
    logLevel: 'error',
  });

  assert.equal((await slack.chat.postMessage({ channel: 'C1', text: 'Zoë & co' })).ts, '1.2');
  const posted = server.requests[1];
  assert.equal(new URLSearchParams(posted.text).get('text'), 'Zoë & co');
  assert.equal(posted.headers.authorization, 'Bearer test-token');
  assert.match(posted.headers['user-agent'], /^@slack:web-api/);

  const file = randomBytes(200_000);
  assert.equal((await slack.filesUploadV2({ channel_id: 'C1', file, filename: 'a.bin' })).ok, true);
  const { bytes, headers } = server.requests.find(({ url }) => url === '/upload');
  const form = await new Response(bytes, { headers }).formData();
  assert.deepEqual(Buffer.from(await form.get('body').arrayBuffer()), file);

  await assert.rejects(slack.auth.test(), { code: 'slack_webapi_platform_error' });
  await assert.rejects(slack.team.info(), { code: 'slack_webapi_http_error', statusCode: 500 });
};
