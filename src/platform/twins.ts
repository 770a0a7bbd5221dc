// Holds each browser file to the types of the Node file that it replaces, which are the ones that shared code
// is checked against. A browser file leaves out what only Node's code imports; the build fails if it lacks more.

type Twins<Node, Browser extends Pick<Node, keyof Node & keyof Browser>> = Browser;

/** A class with private fields matches only itself, so its methods are compared, less those that return it. */
type Members<Client> = Omit<Client, 'created' | 'extended'>;

export type Checked = [
  Twins<typeof import('./adapters'), typeof import('./adapters.browser')>,
  Twins<typeof import('./decompress'), typeof import('./decompress.browser')>,
  Twins<typeof import('./diagnostics'), typeof import('./diagnostics.browser')>,
  Twins<Members<import('./scope').Scope>, import('./scope.browser').Scope>,
  Twins<typeof import('./trust'), typeof import('./trust.browser')>,
  Twins<typeof import('./fetch'), typeof import('./fetch.browser')>,
  Twins<typeof import('./form-data'), typeof import('./form-data.browser')>,
  Twins<typeof import('./hash'), typeof import('./hash.browser')>,
  Twins<typeof import('./next-hop'), typeof import('./next-hop.browser')>,
  Twins<typeof import('./protocols'), typeof import('./protocols.browser')>,
  Twins<typeof import('./proxy'), typeof import('./proxy.browser')>,
  Twins<typeof import('./proxy-pool'), typeof import('./proxy-pool.browser')>,
  Twins<typeof import('./qs'), typeof import('./qs.browser')>,
  Twins<typeof import('./runtime'), typeof import('./runtime.browser')>,
  Twins<typeof import('./streams'), typeof import('./streams.browser')>,
  Twins<typeof import('./text'), typeof import('./text.browser')>,
  Twins<typeof import('./transfers'), typeof import('./transfers.browser')>,
  Twins<typeof import('./waiting'), typeof import('./waiting.browser')>,
  Twins<Omit<typeof import('./cookies'), 'ClientJar'>, typeof import('./cookies.browser')>,
  Twins<Members<import('./cookies').ClientJar>, import('./cookies.browser').ClientJar>,
];
