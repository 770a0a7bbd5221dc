import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';

/** Without these, Chromium calls its maker's servers as soon as it starts. */
const QUIET = [
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
  '--disable-quic',
  '--disable-gpu',
  '--no-first-run',
  '--no-proxy-server',
  '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost',
];

/** The program that CHROMIUM names, or else `chromium` on the PATH. */
export function chromiumPath() {
  const onPath = (process.env.PATH ?? '').split(delimiter).map((folder) => join(folder, 'chromium'));
  const path = process.env.CHROMIUM ?? onPath.find((candidate) => existsSync(candidate));
  if (!path) throw new Error('Chromium is missing: put `chromium` on the PATH, or its path in CHROMIUM');
  return path;
}

/** A headless Chromium that reaches loopback only. The caller closes it. */
export function launchChromium(args = []) {
  return chromium.launch({ executablePath: chromiumPath(), args: [...QUIET, ...args] });
}
