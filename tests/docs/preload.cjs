// Loaded before each example.
const dns = require('node:dns');
const { appendFileSync } = require('node:fs');
const net = require('node:net');
const { resolve } = require('node:path');
const { format } = require('node:util');

const record = resolve('printed.jsonl');

/** Stands in for a `console.log` whose output the page states, and notes what that line printed. */
globalThis.logFromLine =
  (line) =>
  (...values) =>
    appendFileSync(record, `${JSON.stringify({ line, text: format(...values) })}\n`);

// An example that names some other host must fail here rather than reach it.
function requireLoopback(host) {
  if (/^(localhost|127\.0\.0\.1|::1)$/.test(host)) return;
  console.error(`An example may contact only https://api.example.com or loopback, not ${host}`);
  process.exit(1);
}

const { lookup } = dns;
dns.lookup = Object.defineProperties((host, ...rest) => {
  requireLoopback(host);
  return lookup(host, ...rest);
}, Object.getOwnPropertyDescriptors(lookup));

const { connect } = net.Socket.prototype;
net.Socket.prototype.connect = function (...args) {
  const [options, second] = args.flat();
  const host = options?.host ?? second;
  if (typeof host === 'string' && net.isIP(host)) requireLoopback(host);
  return connect.apply(this, args);
};
