// Holds each browser file to the types of the Node file that it replaces, which are the ones that shared code
// is checked against. A browser file leaves out what only Node's code imports; the build fails if it lacks more.

type Twins<Node, Browser extends Pick<Node, keyof Node & keyof Browser>> = Browser;

/** A class with private fields matches only itself, so its methods are compared, less those that return it. */
type Members<Client> = Omit<Client, 'created' | 'extended'>;

export type Checked = [
  Twins<typeof import('./adapters'), typeof import('./adapters.browser')>,
  Twins<typeof import('../net/decode/decompress'), typeof import('../net/decode/decompress.browser')>,
  Twins<typeof import('../runtime/diagnostics'), typeof import('../runtime/diagnostics.browser')>,
  Twins<Members<import('../runtime/scope').Scope>, import('../runtime/scope.browser').Scope>,
  Twins<typeof import('../net/connection/trust'), typeof import('../net/connection/trust.browser')>,
  Twins<
    typeof import('../transports/fetch/dispatcher'),
    typeof import('../transports/fetch/dispatcher.browser')
  >,
  Twins<typeof import('../core/forms/form-data'), typeof import('../core/forms/form-data.browser')>,
  Twins<typeof import('../runtime/hash'), typeof import('../runtime/hash.browser')>,
  Twins<typeof import('./next-hop'), typeof import('./next-hop.browser')>,
  Twins<typeof import('./protocols'), typeof import('./protocols.browser')>,
  Twins<
    typeof import('../net/connection/choose-proxy'),
    typeof import('../net/connection/choose-proxy.browser')
  >,
  Twins<typeof import('../features/proxy-pool/index'), typeof import('../features/proxy-pool/index.browser')>,
  Twins<typeof import('../runtime/qs'), typeof import('../runtime/qs.browser')>,
  Twins<typeof import('../core/body/encode'), typeof import('../core/body/encode.browser')>,
  Twins<typeof import('../core/body/streams'), typeof import('../core/body/streams.browser')>,
  Twins<typeof import('../runtime/text/decode'), typeof import('../runtime/text/decode.browser')>,
  Twins<typeof import('../features/transfer/index'), typeof import('../features/transfer/index.browser')>,
  Twins<typeof import('../features/resend/lazy'), typeof import('../features/resend/lazy.browser')>,
  Twins<
    Omit<typeof import('../features/cookies/index'), 'ClientJar'>,
    typeof import('../features/cookies/index.browser')
  >,
  Twins<
    Members<import('../features/cookies/index').ClientJar>,
    import('../features/cookies/index.browser').ClientJar
  >,
];
