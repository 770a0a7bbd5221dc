// What a phone gives JavaScript: a clock, and the native modules behind React Native's network classes.
// The clock is virtual, because the command-line engine ignores the delay of a timer.

let now = 0;
let lastId = 0;
const timers = new Map();
const immediates = [];
const startedAt = Date.now();

global.window = global.self = global;
global.performance = { now: () => now };
Date.now = () => startedAt + now;
global.setImmediate = (task) => immediates.push(task);
global.clearTimeout = (id) => timers.delete(id);
global.setTimeout = (task, delay = 0) => {
  timers.set(++lastId, { task, due: now + delay });
  return lastId;
};

exports.runUntilIdle = () => {
  for (let turn = 0; turn < 100000; turn++) {
    while (immediates.length > 0) immediates.shift()();
    if (timers.size === 0) return;
    const [id, { task, due }] = [...timers].reduce((a, b) => (b[1].due < a[1].due ? b : a));
    timers.delete(id);
    now = due;
    task();
  }
};

const toBytes = (text) => Array.from(unescape(encodeURIComponent(text)), (byte) => byte.charCodeAt(0));
const toBase64 = (bytes) => require('base64-js').fromByteArray(Uint8Array.from(bytes));
const emit = (name, ...event) =>
  require('react-native/Libraries/EventEmitter/RCTDeviceEventEmitter').default.emit(name, event);

// The Hermes of React Native has this, and the command-line release is older.
global.btoa = (text) => toBase64(Array.from(text, (byte) => byte.charCodeAt(0)));

const open = new Map();
/** What the native side has been asked to do. */
const sent = (exports.sent = []);

/** An answer's `parts` arrive 400 ms apart. It then ends, fails with `error`, or stays open if it `hangs`. */
function sendRequest(method, url, id, headerList, data, type, isIncremental, timeout, withCredentials) {
  const { trackingName: _name, devToolsRequestId: _id, blob, ...body } = data;
  const headers = Object.fromEntries(headerList);
  const request = { method, url, headers, body, blob: blob?.size, type, timeout, withCredentials };
  sent.push(request);
  open.set(id, request);
  const { status, headers: given = {}, parts = [], bytes, error, hangs } = exports.answer(request);
  const at = (time, task) => setTimeout(() => open.has(id) && task(), time);
  const all = bytes ?? toBytes(parts.join(''));

  if (method !== 'GET') for (const done of [5, 10]) at(done, () => emit('didSendNetworkData', id, done, 10));
  if (status) at(20, () => emit('didReceiveNetworkResponse', id, status, given, url));
  const isPiecewise = isIncremental && type === 'text';
  parts.forEach((part, index) => {
    const loaded = toBytes(parts.slice(0, index + 1).join('')).length;
    if (isPiecewise)
      at(30 + 400 * index, () => emit('didReceiveNetworkIncrementalData', id, part, loaded, all.length));
  });
  if (hangs) return;
  at(40 + 400 * Math.max(parts.length - 1, 0), () => {
    const whole = { text: parts.join(''), base64: toBase64(all) };
    whole.blob = { blobId: `blob-${id}`, offset: 0, size: all.length, type: given['Content-Type'] };
    if (!error && !isPiecewise) emit('didReceiveNetworkData', id, whole[type]);
    open.delete(id);
    emit('didCompleteNetworkResponse', id, error, error === 'timeout');
  });
}

function abortRequest(id) {
  if (open.has(id)) open.get(id).isAborted = true;
  open.delete(id);
}

const ignore = () => {};
const modules = {
  PlatformConstants: { getConstants: () => ({}) },
  Networking: { sendRequest, abortRequest, addListener: ignore, removeListeners: ignore },
  BlobModule: {
    getConstants: () => ({}),
    addNetworkingHandler: ignore,
    createFromParts: ignore,
    release: ignore,
  },
};
global.nativeModuleProxy = modules;

require('react-native/Libraries/Core/setUpXHR');
require('react-native/Libraries/Core/setUpNavigator');
