const assert = require('node:assert/strict');

module.exports = async ({ loadDefault, serve }) => {
  const twilio = await loadDefault('twilio');
  const server = await serve(({ method, url }, count) => {
    if (count === 1) return { status: 429, json: {} };
    if (method === 'POST') return { status: 201, json: { sid: 'SM1' } };
    if (url.includes('/Messages.json')) return { json: { messages: [{ sid: 'SM1' }], next_page_uri: null } };
    return { status: 404, json: { code: 20404, message: 'No such message' } };
  });
  const client = twilio('AC1', 'secret', { autoRetry: true });
  client.api.baseUrl = server.url;

  const message = await client.messages.create({ to: '+15550100', from: '+15550101', body: 'Zoë & co' });
  assert.equal(message.sid, 'SM1');
  const [refused, accepted] = server.requests;
  assert.equal(accepted.text, refused.text);
  assert.equal(new URLSearchParams(accepted.text).get('Body'), 'Zoë & co');
  assert.equal(accepted.headers.authorization, `Basic ${btoa('AC1:secret')}`);

  assert.equal((await client.messages.list({ to: '+15550100' }))[0].sid, 'SM1');
  assert.match(server.requests[2].url, /\?To=%2B15550100/);
  await assert.rejects(client.messages('SM2').fetch(), { status: 404, code: 20404 });
};
