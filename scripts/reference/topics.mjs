// Where each declaration goes in the reference, by the path of its file within src.

/**
 * The first page whose `sources` match takes a declaration. `order` is the page's place in the index, and
 * `first` names what stands at its top.
 */
export const PAGES = [
  {
    file: 'testing',
    order: 10,
    title: 'Testing and observing',
    sources: /\b(testing|mock|cassette|debug|to-curl|otel|trace)\b/,
    first: ['mock', 'cassette', 'toCurl', 'otel', 'trace'],
  },
  {
    file: 'adapters',
    order: 13,
    title: "Adapters and axios's subpaths",
    sources: /^(entries\/(adapters|unsafe)|core\/(adapter|url))\//,
    first: ['rezo', 'Rezo', 'executeRequest'],
  },
  {
    file: 'clients',
    order: 1,
    title: 'Clients',
    note: "In a verb such as `get`, `T` is the type of `response.data`, `D` of the request's body and `P` of its `params`. `Result` is a promise of the response, or of `R` if you give one. Each of axios's verbs has a second overload with axios's narrower arguments, which is not shown.",
    sources: /^(presets|core\/(client|config))\//,
    first: ['rezo', 'Rezo', 'RezoInstance', 'RezoStatic', 'create', 'createRezoInstance', 'Axios'],
  },
  {
    file: 'responses',
    order: 3,
    title: 'Responses and errors',
    sources: /^core\/(errors\/|types\/(response|schema))/,
    first: ['AxiosResponse', 'RezoResponse', 'AxiosError', 'isAxiosError', 'CanceledError', 'isCancel'],
  },
  {
    file: 'headers',
    order: 4,
    title: 'Headers and forms',
    sources: /^core\/(headers\/|forms\/|types\/forms)/,
    first: ['AxiosHeaders', 'RezoFormData', 'toFormData', 'formToJSON'],
  },
  {
    file: 'config',
    order: 2,
    title: 'Request config',
    sources: /^(core\/(?!types\/feature|feature\/)|net\/|runtime\/)/,
    first: ['AxiosRequestConfig', 'RezoRequestConfig', 'RezoDefaultOptions'],
  },
  {
    file: 'transfers',
    order: 5,
    title: 'Streams, downloads and pages',
    sources: /^features\/transfer\//,
    first: ['transfers', 'RezoTransfer', 'RezoStreamResponse', 'DownloadConfig', 'DownloadResult'],
  },
  {
    file: 'cookies',
    order: 6,
    title: 'Cookies',
    sources: /^features\/cookies\//,
    first: ['CookieJar', 'CookieJarOptions', 'Cookie', 'cookies', 'withCookies'],
  },
  {
    file: 'traffic',
    order: 7,
    title: 'Retry, queue, cache and breaker',
    sources: /^features\/(resend|idempotency|queue|cache|breaker)\//,
    first: ['retry', 'RetryOptions', 'rateLimitWait', 'queue', 'RezoQueue', 'QueueOptions'],
  },
  {
    file: 'auth',
    order: 8,
    title: 'Authentication',
    sources: /^features\/(bearer|digest|oauth2|aws-sigv4)\//,
  },
  {
    file: 'connections',
    order: 9,
    title: 'Connections, proxies and browser profiles',
    sources: /\/(connections|dns-cache|guard|proxy-pool|stealth|tls)\//,
    first: ['connections', 'tls', 'guard', 'ProxyManager'],
  },
  {
    file: 'crawler',
    order: 12,
    title: 'Crawler, Redis and disk',
    sources: /^addons\/(crawler|redis|disk)\//,
  },
  {
    file: 'features',
    order: 11,
    title: 'Hooks, other features and your own',
    sources: /^(features|core)\//,
    first: ['defineFeature', 'FeatureDefinition', 'Feature', 'hooks', 'Hooks', 'middleware'],
  },
];

/** The first match whose page exists gives a declaration its guide, as a path within docs. */
export const GUIDES = [
  [/\b(testing|mock|cassette)\b/, 'guides/testing'],
  [/\b(debug|to-curl)\b/, 'guides/debugging'],
  [/\botel\b/, 'guides/opentelemetry'],
  [/\btrace\b/, 'guides/tracing'],
  [/^entries\/unsafe|^core\/(adapter|url)\//, 'reference/runtimes'],
  [/^core\/client\/(type-names|signatures)/, 'guides/typescript'],
  [/^core\/client\/cancel-token/, 'guides/requests'],
  [/^(entries|presets|core\/(client|config)|features\/(destroy|extend|session-id))\//, 'guides/clients'],
  [/^(core\/errors|features\/error-details)\//, 'guides/errors'],
  [/^core\/types\/(response|schema)/, 'guides/responses'],
  [/^features\/(bigint|charsets|checksum|response-details|schema)\//, 'guides/responses'],
  [/^core\/types\/config/, 'reference/options'],
  [/^core\/types\/feature|^features\/option-checks\/|^runtime\/rules\//, 'guides/features'],
  [/^(core|features\/(body-options|path-params|protocols|redirects|timeouts))\//, 'guides/requests'],
  [/^features\/transfer\/iterate\//, 'guides/streams-and-pages'],
  [/^features\/transfer\//, 'guides/transfers'],
  [/^features\/(resend|idempotency)\//, 'guides/retry'],
  [/^features\/(bearer|hooks|middleware)\//, 'guides/hooks'],
  [/^features\/(digest|oauth2|aws-sigv4)\//, 'guides/auth'],
  [/^features\/dns-cache\//, 'guides/connections'],
  [/^features\/proxy-pool\//, 'guides/proxies'],
  [/^features\/custom\//, 'guides/writing-a-feature'],
  // The other guides have the name of their folder.
  [/^(?:features|addons)\/([\w-]+)\/.*/, 'guides/$1'],
  // A feature with no guide of its own has a row in this one.
  [/^(features|addons)\//, 'guides/features'],
];
