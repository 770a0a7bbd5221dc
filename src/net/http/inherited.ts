/** The options that Node reads from a plain copy of ours, and so would find on a polluted `Object.prototype`. */
const READ_BY_NODE: string[] =
  `auth createConnection defaultPort family hints host localAddress localPort lookup
  path socketPath maxHeaderSize joinDuplicateHeaders setHost setDefaultHeaders signal timeout uniqueHeaders
  ALPNProtocols ca cert crl key pfx maxVersion minVersion secureContext secureProtocol servername session`.split(
    /\s+/,
  );

const PLAIN: object = {};

/** Sets those to `undefined` that the prototype has. Node copies the options three times, so each key costs time. */
export function hideInherited<Options extends object>(options: Options): Options {
  if (!isPolluted()) return options;
  for (const name of READ_BY_NODE) {
    if (name in PLAIN && !Object.hasOwn(options, name)) Reflect.set(options, name, undefined);
  }
  return options;
}

/** This is quick. It sees anything that was assigned, and what would redirect a request even if it is hidden. */
function isPolluted(): boolean {
  for (const _ in PLAIN) return true;
  const { auth, createConnection, defaultPort, family, host, localAddress, lookup, socketPath } =
    PLAIN as Record<string, unknown>;
  return (
    (auth ?? createConnection ?? defaultPort ?? family ?? host ?? localAddress ?? lookup ?? socketPath) !==
    undefined
  );
}
