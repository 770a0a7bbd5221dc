import type { SecureContext, SecureContextOptions } from 'node:tls';
import { causedBy } from '../../core/errors/rezo-error';
import type { RequestConfig } from '../../core/types/config';
import { BoundedMap } from '../../runtime/bounded-map';
import { loadCrypto, loadFs, loadTls } from '../../runtime/builtins';
import { lazy } from '../../runtime/lazy';
import { badSetting, toBuffer } from './checks';
import type { Pem, TlsOptions } from './types';

const CONTEXTS_KEPT = 100;
const CERTIFICATE = /-----BEGIN [A-Z\d ]*CERTIFICATE-----[^-]*(-----END [A-Z\d ]*CERTIFICATE-----)?/g;

const contexts = new BoundedMap<string, SecureContext>(CONTEXTS_KEPT);

function textsOf(given: Pem | readonly Pem[] | undefined): string[] {
  return [given ?? []].flat().map((each) => (typeof each === 'string' ? each : toBuffer(each).toString()));
}

/** Node reads this file once, as it starts, and goes on without it if it cannot. */
const extraRoots = lazy<string[]>(() => {
  try {
    return [loadFs().readFileSync(process.env.NODE_EXTRA_CA_CERTS ?? '', 'utf8')];
  } catch {
    return [];
  }
});

function defaultRoots(): string[] {
  const tls: { rootCertificates: readonly string[]; getCACertificates?(): string[] } = loadTls();
  return tls.getCACertificates?.() ?? [...tls.rootCertificates, ...extraRoots()];
}

/** The settings in Node's terms, on top of an agent's. */
export function contextOptions(settings: TlsOptions, inherited: SecureContextOptions): SecureContextOptions {
  const { ca, extraCa, cert, key, pfx, passphrase, minVersion } = settings;
  const options = { ...inherited };
  if (ca) options.ca = textsOf(ca);
  if (extraCa) options.ca = [...(options.ca ? [options.ca].flat() : defaultRoots()), ...textsOf(extraCa)];
  if (cert) Object.assign(options, { cert: textsOf(cert)[0], key: textsOf(key)[0] });
  if (pfx) options.pfx = toBuffer(pfx);
  if (cert || pfx) options.passphrase = passphrase ?? undefined;
  if (minVersion) options.minVersion = minVersion;
  return options;
}

function read<Result>(problem: string, config: RequestConfig | undefined, action: () => Result): Result {
  try {
    return action();
  } catch (cause) {
    throw causedBy(badSetting(`${problem}: ${(cause as Error).message}`, config), cause);
  }
}

/** Node skips an authority that it cannot read, and its other errors do not say which setting is at fault. */
function checkContents(settings: TlsOptions, config: RequestConfig | undefined): void {
  const { createPrivateKey, X509Certificate } = loadCrypto();
  for (const name of ['ca', 'extraCa', 'cert'] as const) {
    for (const block of textsOf(settings[name]).flatMap((text) => text.match(CERTIFICATE) ?? [text]))
      read(`tls.${name} holds a certificate that cannot be read`, config, () => new X509Certificate(block));
  }
  if (!settings.key) return;
  const key = read('tls.key cannot be read, or tls.passphrase does not open it', config, () =>
    createPrivateKey({ key: textsOf(settings.key)[0], passphrase: settings.passphrase ?? '' }),
  );
  if (!new X509Certificate(textsOf(settings.cert)[0]).checkPrivateKey(key))
    throw badSetting('tls.key is not the key of tls.cert', config);
}

/** A context takes milliseconds to make, so equal settings share one. `id` stands for both sets of options. */
export function contextFor(
  id: string,
  settings: TlsOptions,
  inherited: SecureContextOptions,
  config?: RequestConfig,
): SecureContext {
  let context = contexts.get(id);
  if (!context) {
    checkContents(settings, config);
    const problem = settings.pfx
      ? 'tls.pfx cannot be read, or tls.passphrase does not open it'
      : 'The settings in tls cannot be used';
    context = read(problem, config, () => loadTls().createSecureContext(contextOptions(settings, inherited)));
  }
  // Setting it again keeps the contexts that are in use.
  contexts.set(id, context);
  return context;
}
