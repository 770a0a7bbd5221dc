import { BoundedMap } from '../../runtime/bounded-map';
import { loadHttp, loadHttps } from '../../runtime/builtins';
import { lazy } from '../../runtime/lazy';
import { proxyFailed } from './failures';

type FindProxy = (url: URL) => Promise<unknown>;

interface PacFile {
  resolver: Promise<FindProxy>;
  /** Stops the download. */
  loading: AbortController;
  waiting: number;
  expires: number;
}

const PAC_FILES_KEPT = 16;
const PAC_FILE_LIFETIME = 60_000;
const SCHEMES = new Map<string, string>([
  ['PROXY', 'http'],
  ['HTTP', 'http'],
  ['HTTPS', 'https'],
  ['SOCKS', 'socks5h'],
  ['SOCKS5', 'socks5h'],
  ['SOCKS4', 'socks4a'],
]);

export const loadProxyAgent: () => typeof import('proxy-agent') = lazy(() => require('proxy-agent'));

const pacFiles = new BoundedMap<string, PacFile>(PAC_FILES_KEPT);

/** The proxies that a PAC file gives for `target`, at least one. `undefined` stands for DIRECT. */
export async function findProxies(
  location: URL,
  target: URL,
  signal: AbortSignal,
): Promise<(URL | undefined)[]> {
  const pac = pacFileAt(location.href);
  const leave = (): void => {
    if (--pac.waiting > 0) return;
    pac.expires = 0;
    pac.loading.abort();
  };
  pac.waiting += 1;
  signal.addEventListener('abort', leave);
  try {
    // As in browsers, a PAC file does not see the path and query of an https URL.
    const visible = target.protocol === 'https:' ? new URL(target.origin) : target;
    return parseProxies(String((await (await pac.resolver)(visible)) || 'DIRECT'));
  } catch (error) {
    pac.expires = 0;
    const failure = proxyFailed(location, error);
    // The loader makes up codes from the status, and calls a 404 ENOTFOUND, as if a name had not resolved.
    const { statusCode, code, syscall } = Object(error);
    if (statusCode || (code === 'ENOTFOUND' && !syscall)) failure.code = 'ERR_PROXY_TUNNEL';
    throw failure;
  } finally {
    signal.removeEventListener('abort', leave);
    if (!signal.aborted) pac.waiting -= 1;
  }
}

function pacFileAt(href: string): PacFile {
  const known = pacFiles.get(href);
  if (known && known.expires > Date.now()) return known;
  const loading = new AbortController();
  const resolver = loadResolver(href, loading.signal);
  const pac = { resolver, loading, waiting: 0, expires: Date.now() + PAC_FILE_LIFETIME };
  pacFiles.set(href, pac);
  return pac;
}

/** Under `NODE_USE_ENV_PROXY`, the global agent would fetch the file through the environment's proxy. */
function downloadAgent(href: string): object | undefined {
  const { Agent, globalAgent } = href.startsWith('pac+https') ? loadHttps() : loadHttp();
  const { proxyEnv, ...options } = Reflect.get(globalAgent, 'options') ?? {};
  return proxyEnv === process.env ? new Agent({ ...options, keepAlive: false }) : undefined;
}

async function loadResolver(href: string, signal: AbortSignal): Promise<FindProxy> {
  const PacAgent = await loadProxyAgent().proxies['pac+http'][0]();
  // The file name shows in a PAC file's errors, and the URL may hold credentials.
  const options = { signal, filename: 'proxy.pac', agent: downloadAgent(href) };
  const agent = new PacAgent(href as never, options as object);
  return (agent as unknown as { getResolver(): Promise<FindProxy> }).getResolver();
}

function parseProxies(answer: string): (URL | undefined)[] {
  const proxies: (URL | undefined)[] = [];
  for (const entry of answer.split(';')) {
    const [kind, address] = entry.trim().split(/\s+/);
    const scheme = SCHEMES.get(kind.toUpperCase());
    const url = `${scheme}://${address}`;
    if (kind.toUpperCase() === 'DIRECT') proxies.push(undefined);
    else if (scheme && address && URL.canParse(url)) proxies.push(new URL(url));
  }
  if (proxies.length === 0) throw new Error('the script gave no usable route');
  return proxies;
}
