// Three engines behind one interface. Playwright drives only its own builds of Firefox and WebKit, so Debian's
// are driven by the standard protocols.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { WebSocket } from 'undici';
import { until } from '../../conformance/case';
import { launchChromium } from './chromium.mjs';

/** A browser with one tab. */
export interface Tab {
  visit(url: string): Promise<unknown>;
  /** The value of an expression that gives a string, or a promise of one. */
  evaluate(expression: string): Promise<string>;
}

/** Takes each thing to undo as soon as it exists, so that a launch that fails halfway leaves nothing behind. */
type Defer = (undo: () => unknown) => void;

/** Without these, Firefox calls its maker's servers. It resolves no name either. */
const FIREFOX_PREFERENCES = {
  'app.normandy.enabled': false,
  'app.update.disabledForTesting': true,
  'browser.newtabpage.enabled': false,
  'browser.region.network.url': '',
  'browser.safebrowsing.downloads.enabled': false,
  'browser.safebrowsing.malware.enabled': false,
  'browser.safebrowsing.phishing.enabled': false,
  'browser.search.update': false,
  'datareporting.healthreport.uploadEnabled': false,
  'datareporting.policy.dataSubmissionEnabled': false,
  'datareporting.usage.uploadEnabled': false,
  'dom.push.connection.enabled': false,
  'extensions.getAddons.cache.enabled': false,
  'extensions.systemAddon.update.enabled': false,
  'extensions.update.enabled': false,
  'media.gmp-manager.updateEnabled': false,
  'network.captive-portal-service.enabled': false,
  'network.connectivity-service.enabled': false,
  'network.dns.disabled': true,
  'network.proxy.type': 0,
  'network.trr.mode': 5,
  'services.settings.server': 'data:,#remote-settings-dummy/v1',
  'toolkit.telemetry.enabled': false,
  'toolkit.telemetry.server': '',
  // A page on file: may read the files beside it.
  'security.fileuri.strict_origin_policy': false,
};

async function newHome(defer: Defer): Promise<string> {
  const home = await mkdtemp(join(tmpdir(), 'rezo-browser-'));
  defer(() => rm(home, { recursive: true, force: true, maxRetries: 5 }));
  return home;
}

/** Starts a program in a process group of its own, and returns a function that waits for something it prints. */
async function start(defer: Defer, command: string, args: string[], env: object) {
  const child = spawn(command, args, { env: { PATH: process.env.PATH, ...env }, detached: true });
  await once(child, 'spawn');
  const exited = once(child, 'exit');
  defer(() => {
    if (child.exitCode === null && child.signalCode === null) process.kill(-child.pid, 'SIGTERM');
    return exited;
  });
  let output = '';
  const streams = [child.stdout, child.stderr];
  for (const stream of streams) stream.on('data', (text) => (output += text));
  return (pattern: RegExp) =>
    new Promise<string>((resolve, reject) => {
      const look = () => pattern.test(output) && resolve(pattern.exec(output)[1]);
      for (const stream of streams) stream.on('data', look);
      exited.then(() => reject(new Error(`${command} ended early\n${output}`)));
      look();
    });
}

async function chromium(defer: Defer): Promise<Tab> {
  const browser = await launchChromium(['--allow-file-access-from-files']);
  defer(() => browser.close());
  const page = await browser.newPage();
  return { visit: (url) => page.goto(url), evaluate: (expression) => page.evaluate(expression) };
}

/** Over WebDriver BiDi. */
async function firefox(defer: Defer): Promise<Tab> {
  const home = await newHome(defer);
  const lines = Object.entries(FIREFOX_PREFERENCES).map(
    ([name, value]) => `user_pref("${name}", ${JSON.stringify(value)});\n`,
  );
  await writeFile(join(home, 'user.js'), lines.join(''));
  const printed = await start(
    defer,
    'firefox-esr',
    ['--headless', '--no-remote', '--profile', home, '--remote-debugging-port', '0', 'about:blank'],
    { HOME: home, MOZ_CRASHREPORTER_DISABLE: '1', MOZ_DISABLE_NONLOCAL_CONNECTIONS: '1' },
  );
  const socket = new WebSocket(`${await printed(/listening on (ws:\S+)\s/)}/session`);
  await once(socket, 'open');
  defer(() => socket.close());

  const waiting = [];
  socket.addEventListener('message', ({ data }) => {
    const reply = JSON.parse(data);
    waiting[reply.id]?.(reply);
  });
  const send = async (method: string, params: object) => {
    const reply = await new Promise((resolve) =>
      socket.send(JSON.stringify({ id: waiting.push(resolve) - 1, method, params })),
    );
    const failure = reply.error ? reply.message : reply.result.exceptionDetails?.text;
    if (failure !== undefined) throw new Error(`${method}: ${failure}`);
    return reply.result;
  };
  await send('session.new', { capabilities: {} });
  const { context } = await send('browsingContext.create', { type: 'tab' });
  return {
    visit: (url) => send('browsingContext.navigate', { context, url, wait: 'complete' }),
    evaluate: async (expression) =>
      (await send('script.evaluate', { expression, target: { context }, awaitPromise: true })).result.value,
  };
}

/** Over WebDriver, on a virtual screen. Its MiniBrowser has no telemetry and no updates. */
async function webkit(defer: Defer): Promise<Tab> {
  const home = await newHome(defer);
  const printed = await start(defer, 'Xvfb', ['-displayfd', '1', '-nolisten', 'tcp'], {});
  const display = await printed(/^(\d+)\n/m);

  // The driver cannot choose a port itself.
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address();
  await once(probe.close(), 'close');
  await start(defer, 'WebKitWebDriver', ['--host=127.0.0.1', `--port=${port}`], {
    HOME: home,
    DISPLAY: `:${display}`,
    DBUS_SESSION_BUS_ADDRESS: 'disabled:',
    GIO_USE_PROXY_RESOLVER: 'dummy',
    NO_AT_BRIDGE: '1',
    WEBKIT_DISABLE_COMPOSITING_MODE: '1',
  });
  const driver = `http://127.0.0.1:${port}`;
  await until(() => fetch(`${driver}/status`).catch(() => false));

  const send = async (path: string, body: object) => {
    const response = await fetch(`${driver}/${path}`, { method: 'POST', body: JSON.stringify(body) });
    const { value } = await response.json();
    if (!response.ok) throw new Error(`${path}: ${value.error}: ${value.message}`);
    return value;
  };
  const options = { args: ['--automation', '--allow-file-access-from-file-urls=true'] };
  const { sessionId } = await send('session', {
    capabilities: { alwaysMatch: { 'webkitgtk:browserOptions': options } },
  });
  return {
    visit: (url) => send(`session/${sessionId}/url`, { url }),
    evaluate: (expression) =>
      send(`session/${sessionId}/execute/sync`, { script: `return ${expression}`, args: [] }),
  };
}

export const BROWSERS = { Chromium: chromium, Firefox: firefox, WebKit: webkit };
