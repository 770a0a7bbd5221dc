// Runs each case on each library, and prints what it gave and what the native side was asked.
const device = require('./device');
const answer = require('./server');
const { shared, features } = require('./cases');

device.answer = (request) => answer(request, device.sent.length);

function picture(value) {
  if (value instanceof Error) {
    const { message, code, request, response } = value;
    return { message, code, native: request?._response, response: picture(response) };
  }
  if (!value?.config) return value;
  const { status, headers, data } = value;
  if (data instanceof Blob) return { blob: [data.size, data.type] };
  return data instanceof ArrayBuffer ? { bytes: [...new Uint8Array(data)] } : { status, headers, data };
}

function run(name, library, cases) {
  for (const [title, program] of Object.entries(cases)) {
    let outcome = { hangs: true };
    (async () => program(library.create({ baseURL: 'https://api.test/v1' }), library))().then(
      (value) => (outcome = { value: picture(value) }),
      (error) => (outcome = { error: picture(error) }),
    );
    device.runUntilIdle();
    print(JSON.stringify([name, title, { ...outcome, sent: device.sent.splice(0) }]));
  }
}

// The two builds: `import` gives one, and `require` the other.
const imported = require('./imports');
run('axios', imported.axios, shared);
run('rezo/core', imported.core, shared);
run('rezo', imported.rezo, { ...shared, ...features });
run('rezo by require', require('rezo'), { ...shared, ...features });

// An app may define the symbol at any time.
Symbol.asyncIterator = Symbol.for('Symbol.asyncIterator');
run('rezo with a late polyfill', imported.rezo, features);
