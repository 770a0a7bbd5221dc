import { type ChildProcess, type ChildProcessWithoutNullStreams, execFile, spawn } from 'node:child_process';
import { closeSync, constants, mkdtempSync, openSync, rmSync, writeFileSync } from 'node:fs';
import { Socket } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { suggest } from '../../core/errors/failures';
import { causedBy, RezoError } from '../../core/errors/rezo-error';
import { bare } from '../../runtime/properties';
import { fileBytes, formatConfig, type Setting } from './config';
import type { CurlConnection } from './connection';

export interface CurlProcess {
  /** Its stdout is the response body, and its stderr is the verbose log. */
  child: ChildProcessWithoutNullStreams;
  /** The header blocks of the reply. It ends after the child has. */
  heads: Socket;
  upload: Socket | undefined;
  /** To be called once curl has opened all that it needs. */
  removeFolder(): void;
  kill(): void;
}

/** curl gets only these variables. Others may hold secrets, name a proxy, or make curl log TLS keys. */
const INHERITED = ['PATH', 'LD_LIBRARY_PATH', 'CURL_CA_BUNDLE', 'SSL_CERT_FILE', 'SSL_CERT_DIR'];

const running = new Set<CurlProcess>();

/** Its input ends only when this process dies. It then kills curl, and removes the folder. */
const WATCHDOG = `trap '' HUP INT TERM; read line; kill -9 "$1"; rm -rf "$2"`;

export function spawnOptions(): { env: NodeJS.ProcessEnv } {
  const names = INHERITED.filter((name) => Object.hasOwn(process.env, name));
  return bare({ env: bare(Object.fromEntries(names.map((name) => [name, process.env[name]]))) });
}

/**
 * If this process is killed, curl would take the closed pipe for the end of a whole upload. The watchdog holds
 * that pipe open too, so curl cannot see an end before it is killed.
 */
function startWatchdog(pid: number, folder: string, bodyWriter: number | undefined): ChildProcess {
  const stdio = ['pipe', 'ignore', 'ignore', bodyWriter ?? 'ignore'] as const;
  const options = Object.assign(spawnOptions(), { stdio: [...stdio] });
  return spawn('/bin/sh', ['-c', WATCHDOG, 'sh', String(pid), folder], options);
}

async function failureToStart(program: string, child: ChildProcess): Promise<unknown> {
  return explainSpawnFailure(program, await new Promise((resolve) => child.once('error', resolve)));
}

function killAll(): void {
  for (const curl of running) curl.kill();
}

function explainSpawnFailure(program: string, cause: unknown): unknown {
  if ((cause as NodeJS.ErrnoException).code !== 'ENOENT') return cause;
  const error = new RezoError(`The curl adapter could not find ${program} on the PATH`, 'ERR_NOT_SUPPORT');
  return suggest(causedBy(error, cause), `Install ${program}, or use the http adapter.`);
}

/**
 * The config takes stdin. Node's further pipes are sockets, which curl cannot open by name, so the request
 * body and the response headers go through named pipes in a private folder. Nothing in them reaches a disk.
 */
export async function startCurl(
  connection: CurlConnection,
  uploads: boolean,
  signal: AbortSignal,
): Promise<CurlProcess> {
  const folder = mkdtempSync(join(tmpdir(), 'rezo-curl-'));
  const removeFolder = (): void => rmSync(folder, { recursive: true, force: true });
  const [headPath, bodyPath] = ['head', 'body'].map((name) => join(folder, name));
  const descriptors: number[] = [];
  const open = (path: string, mode: number): number => {
    descriptors.push(openSync(path, mode | constants.O_NONBLOCK));
    return descriptors.at(-1)!;
  };
  let started: ChildProcess | undefined;
  try {
    const settings: Setting[] = [...connection.settings, ['dump-header', fileBytes(headPath)]];
    if (uploads) settings.push(['upload-file', fileBytes(bodyPath)]);
    for (const [option, content] of connection.files) {
      const path = join(folder, option);
      writeFileSync(path, content, { mode: 0o600 });
      // In the name of a certificate, a colon would start its password.
      settings.push([option, fileBytes(option === 'cert' ? path.replace(/[:\\]/g, '\\$&') : path)]);
      // Without a capath of ours, the system's authorities would be trusted as well.
      if (option.endsWith('cacert')) settings.push([option.replace('cacert', 'capath'), fileBytes(folder)]);
    }
    const config = formatConfig(settings);
    await promisify(execFile)('mkfifo', ['-m', '600', headPath, bodyPath], spawnOptions()).catch((error) => {
      throw explainSpawnFailure('mkfifo', error);
    });
    signal.throwIfAborted();

    const headReader = open(headPath, constants.O_RDONLY);
    // A pipe with no writer reads as ended, so we hold one until curl is gone.
    const headWriter = open(headPath, constants.O_WRONLY);
    const bodyWriter = uploads ? open(bodyPath, constants.O_RDWR) : undefined;
    const child = spawn('curl', ['-q', '--config', '-'], spawnOptions());
    if (child.pid === undefined) throw await failureToStart('curl', child);
    started = child;
    const needsWatchdog = uploads || connection.files.length > 0;
    const watchdog = needsWatchdog ? startWatchdog(child.pid, folder, bodyWriter) : undefined;
    if (watchdog && watchdog.pid === undefined) throw await failureToStart('sh', watchdog);
    const dismissWatchdog = (): unknown => watchdog?.kill('SIGKILL');
    const curl: CurlProcess = {
      child,
      heads: new Socket({ fd: headReader, readable: true, writable: false }),
      upload: uploads ? new Socket({ fd: bodyWriter, readable: false, writable: true }) : undefined,
      removeFolder,
      kill(): void {
        child.kill('SIGKILL');
        child.stdout.destroy();
        removeFolder();
      },
    };
    curl.upload?.once('finish', dismissWatchdog);
    if (running.add(curl).size === 1) process.on('exit', killAll);
    child.once('exit', () => {
      dismissWatchdog();
      running.delete(curl);
      if (running.size === 0) process.off('exit', killAll);
      closeSync(headWriter);
      curl.upload?.destroy();
      removeFolder();
    });
    // A curl that stops reading says why in its exit code.
    child.stdin.on('error', () => {}).end(config);
    return curl;
  } catch (error) {
    started?.kill('SIGKILL');
    for (const descriptor of descriptors) closeSync(descriptor);
    removeFolder();
    throw error;
  }
}
