const assert = require('node:assert/strict');

module.exports = async ({ loadDefault, serve }) => {
  const mail = await loadDefault('@sendgrid/mail');
  const errors = [{ message: 'Unverified sender' }];
  const server = await serve((_request, count) =>
    count === 1 ? { status: 202, headers: { 'x-message-id': 'm1' } } : { status: 403, json: { errors } },
  );
  // Setting the key resets the base URL, so it comes first.
  mail.setApiKey('SG.test');
  mail.client.setDefaultRequest('baseUrl', server.url);
  const attachments = [{ filename: 'a.bin', content: Buffer.alloc(200_000, 7).toString('base64') }];
  const message = { to: 'a@example.test', from: 'b@example.test', subject: 'Zoë', text: 'Hi', attachments };

  const [response] = await mail.send(message);
  assert.deepEqual([response.statusCode, response.headers['x-message-id']], [202, 'm1']);
  const [{ url, headers, text }] = server.requests;
  assert.deepEqual([url, headers.authorization], ['/v3/mail/send', 'Bearer SG.test']);
  assert.equal(JSON.parse(text).subject, 'Zoë');
  assert.deepEqual(JSON.parse(text).attachments, attachments);

  const error = await mail.send(message).catch((error) => error);
  assert.deepEqual([error.code, error.response.body], [403, { errors }]);
};
