import { proxyFailed } from './failures';
import { loadProxyAgent } from './packages';

type Resolver = (url: URL) => Promise<unknown>;

interface Script {
  resolver: Promise<Resolver>;
  /** Stops the download. */
  loading: AbortController;
  waiting: number;
  expires: number;
}

const SCRIPTS_KEPT = 16;
const SCRIPT_LIFETIME = 60_000;
const SCHEMES = new Map<string, string>([
  ['PROXY', 'http'],
  ['HTTP', 'http'],
  ['HTTPS', 'https'],
  ['SOCKS', 'socks5h'],
  ['SOCKS5', 'socks5h'],
  ['SOCKS4', 'socks4a'],
]);

const scripts = new Map<string, Script>();

/** The routes that a PAC script gives for `target`, at least one. `undefined` stands for DIRECT. */
export async function runPacScript(
  location: URL,
  target: URL,
  signal: AbortSignal,
): Promise<(URL | undefined)[]> {
  const script = scriptAt(location.href);
  const leave = (): void => {
    if (--script.waiting > 0) return;
    script.expires = 0;
    script.loading.abort();
  };
  script.waiting += 1;
  signal.addEventListener('abort', leave);
  try {
    // As in browsers, a script does not see the path and query of an https URL.
    const visible = target.protocol === 'https:' ? new URL(target.origin) : target;
    return parseRoutes(String((await (await script.resolver)(visible)) || 'DIRECT'));
  } catch (error) {
    script.expires = 0;
    const failure = proxyFailed(location, error);
    // The loader makes up codes from the status, and calls a 404 ENOTFOUND, as if a name had not resolved.
    const { statusCode, code, syscall } = Object(error);
    if (statusCode || (code === 'ENOTFOUND' && !syscall)) failure.code = 'ERR_PROXY_TUNNEL';
    throw failure;
  } finally {
    signal.removeEventListener('abort', leave);
    if (!signal.aborted) script.waiting -= 1;
  }
}

function scriptAt(href: string): Script {
  const known = scripts.get(href);
  if (known && known.expires > Date.now()) return known;
  scripts.delete(href);
  if (scripts.size >= SCRIPTS_KEPT) scripts.delete(scripts.keys().next().value!);
  const loading = new AbortController();
  const resolver = loadResolver(href, loading.signal);
  const script = { resolver, loading, waiting: 0, expires: Date.now() + SCRIPT_LIFETIME };
  scripts.set(href, script);
  return script;
}

async function loadResolver(href: string, signal: AbortSignal): Promise<Resolver> {
  const ScriptAgent = await loadProxyAgent().proxies['pac+http'][0]();
  // The file name shows in a script's errors, and the URL may hold credentials.
  const agent = new ScriptAgent(href as never, { signal, filename: 'proxy.pac' } as object);
  return (agent as unknown as { getResolver(): Promise<Resolver> }).getResolver();
}

function parseRoutes(answer: string): (URL | undefined)[] {
  const routes: (URL | undefined)[] = [];
  for (const entry of answer.split(';')) {
    const [kind, address] = entry.trim().split(/\s+/);
    const scheme = SCHEMES.get(kind.toUpperCase());
    const url = `${scheme}://${address}`;
    if (kind.toUpperCase() === 'DIRECT') routes.push(undefined);
    else if (scheme && address && URL.canParse(url)) routes.push(new URL(url));
  }
  if (routes.length === 0) throw new Error('the script gave no usable route');
  return routes;
}
