import { BoundedMap } from '../../runtime/bounded-map';
import { proxyFailed } from './failures';
import { type FindProxy, type Interpreter, interpreterFor } from './pac-interpreter';
import { checkScriptSize, readScript } from './pac-script';

interface PacFile {
  resolver?: Promise<FindProxy>;
  /** The package never frees a compiled script, so one that has not changed is used again. */
  compiled?: { uri: string; interpreter: Interpreter };
  /** Stops the download. */
  loading: AbortController;
  waiting: number;
  expires: number;
}

const PAC_FILES_KEPT = 16;
const PAC_FILE_LIFETIME = 60_000;
const LOADING_SECONDS = 30;
const SCHEMES = new Map<string, string>([
  ['PROXY', 'http'],
  ['HTTP', 'http'],
  ['HTTPS', 'https'],
  ['SOCKS', 'socks5h'],
  ['SOCKS5', 'socks5h'],
  ['SOCKS4', 'socks4a'],
]);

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
    return parseProxies(String((await (await pac.resolver!)(visible)) || 'DIRECT'));
  } catch (error) {
    pac.expires = 0;
    const failure = proxyFailed(location, error);
    // A missing script must not look like a name that did not resolve, or like a missing upload.
    const { code, syscall } = Object(error);
    if (location.protocol === 'pac+file:' || (code === 'ENOTFOUND' && !syscall))
      failure.code = 'ERR_PROXY_TUNNEL';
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
  const pac: PacFile = {
    compiled: known?.compiled,
    loading,
    waiting: 0,
    expires: Date.now() + PAC_FILE_LIFETIME,
  };
  pac.resolver = new Promise((resolve, reject) => {
    const timer = setTimeout(() => {
      reject(new Error(`the script did not load in ${LOADING_SECONDS} seconds`));
      loading.abort();
    }, LOADING_SECONDS * 1000).unref();
    void load(pac, href.slice('pac+'.length))
      .then(resolve, reject)
      .finally(() => clearTimeout(timer));
  });
  pacFiles.set(href, pac);
  return pac;
}

async function load(pac: PacFile, location: string): Promise<FindProxy> {
  // A data: URL is the script itself.
  checkScriptSize(location.length);
  const script = location.startsWith('data:')
    ? undefined
    : await readScript(new URL(location), pac.loading.signal);
  const uri = script ? `data:;base64,${script.toString('base64')}` : location;
  if (pac.compiled?.uri !== uri) pac.compiled = { uri, interpreter: await interpreterFor(uri) };
  return pac.compiled.interpreter.getResolver();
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
