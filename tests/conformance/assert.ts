// The cases also run inside browsers, where no test framework is at hand.

function show(value) {
  return JSON.stringify(value, (_, each) => {
    if (each === undefined) return '<undefined>';
    if (each?.constructor !== Object) return each;
    return Object.fromEntries(Object.entries(each).sort(([a], [b]) => (a < b ? -1 : 1)));
  });
}

export function ok(value, claim: string) {
  if (!value) throw new Error(`Expected that ${claim}`);
}

export function equal(actual, expected, label = 'value') {
  ok(show(actual) === show(expected), `${label} is ${show(expected)}, but it is ${show(actual)}`);
}

/** Each key is a dotted path into `actual`; each value is what is there, or a pattern for it. */
export function has(actual, expected: Record<string, unknown>) {
  for (const [path, wanted] of Object.entries(expected)) {
    const found = path.split('.').reduce((value, key) => value?.[key], actual);
    if (wanted instanceof RegExp)
      ok(wanted.test(found ?? ''), `${path} matches ${wanted}, but it is ${found}`);
    else equal(found, wanted, path);
  }
}

export async function rejects(call: Promise<unknown>, expected: Record<string, unknown>) {
  const error = await call.then(
    () => ok(false, 'the call rejects'),
    (reason) => reason,
  );
  has(error, expected);
  return error;
}
