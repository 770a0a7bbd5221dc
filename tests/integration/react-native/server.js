const json = (value, status = 200, headers = {}) => ({
  status,
  headers: { 'Content-Type': 'application/json', ...headers },
  parts: [JSON.stringify(value)],
});
const eventStream = { status: 200, headers: { 'Content-Type': 'text/event-stream' } };

/** The answer to a request, which is the `count`th of its case. */
module.exports = ({ url, headers }, count) => {
  if (!url.startsWith('https://')) return { error: 'Expected URL scheme' };
  const routes = {
    missing: json({ reason: 'né' }, 404),
    offline: { error: 'Unable to resolve host' },
    expired: { error: 'timeout' },
    silent: { hangs: true },
    slow: { status: 200, parts: ['one ', 'twö ', 'three'] },
    bytes: { status: 200, headers: { 'Content-Type': 'image/png' }, bytes: [137, 0, 255] },
    empty: { status: 204 },
    created: json({}, 201, { Location: '../users/1' }),
    flaky: json(count, count < 3 ? 503 : 200),
    limited: json(count, count < 2 ? 429 : 200, { 'Retry-After': '2' }),
    private: json('secret', headers.authorization === 'Bearer new' ? 200 : 401),
    login: json({}, 200, { 'Set-Cookie': 'sid=1' }),
    pages: /page=2/.test(url)
      ? json([3], 200, { Link: '<../v2/./last>; rel="next"' })
      : json([1, 2], 200, { Link: '<?page=2>; rel="next"' }),
    last: json([4]),
    away: json([1], 200, { Link: '<//other.test/a@api.test/last>; rel="next"' }),
    lines: { status: 200, parts: ['{"a":"é"}\n{"a"', ':2}\n'] },
    events: headers['last-event-id']
      ? { ...eventStream, parts: ['data: again\n\n'], hangs: true }
      : { ...eventStream, parts: ['id: 7\ndata: é', '😀\n\n'], error: 'Connection reset' },
  };
  return routes[/([^/?]*)(\?|$)/.exec(url)[1]] ?? json({ name: 'Zoë' });
};
