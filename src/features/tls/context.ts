import type { SecureContext, SecureContextOptions } from 'node:tls';
import { causedBy, type RequestConfig } from '../../core/index';
import { asBuffer } from '../../runtime/buffer';
import { BoundedMap } from '../../runtime/bounded-map';
import { loadCrypto, loadFs, loadTls } from '../../runtime/builtins';
import { lazy } from '../../runtime/lazy';
import { badSetting } from './checks';
import type { Pem, TlsOptions } from './types';

const CONTEXTS_KEPT = 100;
const VERDICTS_KEPT = 10_000;
const CERTIFICATE = /-----BEGIN [A-Z\d ]*CERTIFICATE-----[^-]*(-----END [A-Z\d ]*CERTIFICATE-----)?/g;

const recent = new BoundedMap<string, SecureContext>(CONTEXTS_KEPT);
/** An open connection holds its context, so that one is found here however many there are, at no cost in memory. */
const living = new Map<string, WeakRef<SecureContext>>();
const collected = new FinalizationRegistry<string>((id) => living.get(id)?.deref() ?? living.delete(id));
const usable = new BoundedMap<string, true>(VERDICTS_KEPT);

function textsOf(given: Pem | readonly Pem[] | undefined): string[] {
  return [given ?? []].flat().map((each) => (typeof each === 'string' ? each : asBuffer(each).toString()));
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

/** Turns the settings into Node's options, and adds them to an agent's. */
export function contextOptions(settings: TlsOptions, inherited: SecureContextOptions): SecureContextOptions {
  const { ca, extraCa, cert, key, pfx, passphrase, minVersion } = settings;
  const options = { ...inherited };
  if (ca) options.ca = textsOf(ca);
  if (extraCa) options.ca = [...(options.ca ? [options.ca].flat() : defaultRoots()), ...textsOf(extraCa)];
  if (cert) Object.assign(options, { cert: textsOf(cert)[0], key: textsOf(key)[0] });
  if (pfx) options.pfx = asBuffer(pfx);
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
  let context = living.get(id)?.deref();
  if (!context) {
    checkContents(settings, config);
    const problem = settings.pfx
      ? 'tls.pfx cannot be read, or tls.passphrase does not open it'
      : 'The settings in tls cannot be used';
    context = read(problem, config, () => loadTls().createSecureContext(contextOptions(settings, inherited)));
    living.set(id, new WeakRef(context));
    collected.register(context, id);
  }
  // Setting it again keeps the contexts that are in use.
  recent.set(id, context);
  return context;
}

/** Throws as `contextFor` does, for a transport that has no use for the context. */
export function checkContext(...call: Parameters<typeof contextFor>): void {
  const [id] = call;
  if (!usable.has(id)) contextFor(...call);
  usable.set(id, true);
}
