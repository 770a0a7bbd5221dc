import type { IncomingMessage } from 'node:http';
import { loadFs, loadHttp, loadHttps, loadStream } from '../../runtime/builtins';
import { lazyPackage } from '../../runtime/lazy-package';
import { bare } from '../../runtime/properties';
import { decodeEscapes } from '../../runtime/text/escapes';
import { hostOf } from './address';

const MOST_MEBIBYTES = 4;
const MOST_REDIRECTS = 5;

const loadFtp = lazyPackage<typeof import('basic-ftp')>(() => require('basic-ftp'));

export function checkScriptSize(size: number): void {
  if (size > MOST_MEBIBYTES * 2 ** 20) throw new Error(`the script is larger than ${MOST_MEBIBYTES} MiB`);
}

/** Reads a PAC script from a file, or over HTTP or FTP. The reader in proxy-agent has no limit, and closes a file twice. */
export async function readScript(url: URL, signal: AbortSignal): Promise<Buffer> {
  const source =
    url.protocol === 'file:'
      ? loadFs().createReadStream(url, { signal })
      : url.protocol === 'ftp:'
        ? downloadByFtp(url, signal)
        : await download(url, signal);
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of source) {
    size += chunk.length;
    checkScriptSize(size);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

async function* downloadByFtp(url: URL, signal: AbortSignal): AsyncGenerator<Buffer> {
  const { Client, FTPError } = loadFtp();
  // The caller has the timeout. The server may not send us to another host for the data.
  const client = new Client(0, { allowSeparateTransferHost: false });
  const close = (): void => client.close();
  signal.addEventListener('abort', close);
  const [user, password] = [url.username, url.password].map((part) => decodeEscapes(part) || undefined);
  const body = new (loadStream().PassThrough)();
  const transfer = client
    .access({ host: hostOf(url), port: Number(url.port) || 21, user, password })
    .then(() => client.downloadTo(body, decodeEscapes(url.pathname)));
  transfer.catch((error) => body.destroy(error));
  try {
    yield* body;
    // Only the server's last reply shows that the script is whole.
    await transfer;
  } catch (error) {
    throw error instanceof FTPError
      ? new Error(`the script's server answered with status ${error.code}`)
      : error;
  } finally {
    signal.removeEventListener('abort', close);
    close();
  }
}

async function download(url: URL, signal: AbortSignal, redirects: number = 0): Promise<IncomingMessage> {
  const { Agent, globalAgent, get } = url.protocol === 'https:' ? loadHttps() : loadHttp();
  // Under `NODE_USE_ENV_PROXY`, the global agent would fetch the script through the environment's proxy.
  const { proxyEnv, ...options } = Reflect.get(globalAgent, 'options') ?? {};
  const agent = proxyEnv === process.env ? new Agent({ ...options, keepAlive: false }) : undefined;
  const reply = await new Promise<IncomingMessage>((resolve, reject) => {
    get(url, bare({ agent, signal }), resolve).on('error', reject);
  });
  const { statusCode: status = 0, headers } = reply;
  if (status >= 200 && status < 300) return reply;
  reply.destroy();
  if (status >= 400 || !headers.location)
    throw new Error(`the script's server answered with status ${status}`);
  if (redirects === MOST_REDIRECTS) throw new Error('the script is behind too many redirects');
  const next = new URL(headers.location, url);
  // A script decides where every request goes, so one that was asked for over TLS must come over TLS.
  if (next.protocol !== 'https:' && next.protocol !== url.protocol)
    throw new Error(`the script's server redirected from ${url.protocol} to ${next.protocol}`);
  return download(next, signal, redirects + 1);
}
