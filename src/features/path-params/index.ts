import {
  callStateOf,
  checkOption,
  combineURLs,
  earlierStateOf,
  defineFeature,
  type Feature,
  type FeatureTypes,
  isAbsoluteURL,
  OBJECT,
  type RequestConfig,
} from '../../core/index';
import { fill, hasPlaceholder, restoreBraces, split } from './template';

/** @internal */
export { restoreBraces } from './template';

/** What the `pathParams` feature adds to the types of a client. */
export interface PathParamsTypes extends FeatureTypes {
  options: {
    /**
     * Values for the `{name}` placeholders in the path of `url` and `baseURL`. Each becomes one segment. A request's
     * values are merged with the client's.
     */
    // oxlint-disable-next-line no-explicit-any -- an interface has no index signature, and only `any` accepts one
    pathParams?: Record<string, any> | null;
  };
}

type Key = 'url' | 'baseURL';

// The filled address is written to the config, where interceptors, plugins and other adapters look for it.
// Its template is kept in the call's state, so that it can be filled again.
type Templates = Partial<Record<Key, { template: string; filled: string }>>;

/** A config that is sent again starts with the templates of its earlier call. */
function templatesOf(config: RequestConfig): Templates {
  const templates = callStateOf<Templates>(config, 'pathParams');
  const earlier = earlierStateOf<Templates>(config, 'pathParams');
  templates.url ??= earlier?.url;
  templates.baseURL ??= earlier?.baseURL;
  return templates;
}

/** The template that an option was filled from, unless the option has been changed since. */
function templateOf(config: RequestConfig, key: Key, templates: Templates): string {
  const address: unknown = config[key];
  const known = templates[key];
  if (known && known.filled === address) return known.template;
  if (address instanceof URL) return restoreBraces(address.href, config.pathParams);
  return typeof address === 'string' ? address : '';
}

function usesBase(config: RequestConfig): boolean {
  return (
    Boolean(config.baseURL) && (config.allowAbsoluteUrls === false || !isAbsoluteURL(String(config.url)))
  );
}

function configure(config: RequestConfig): void {
  if (!config.pathParams) return;
  const keys: Key[] = usesBase(config) ? ['baseURL', 'url'] : ['url'];
  const templates = templatesOf(config);
  // Both are filled before either is changed, since filling may fail.
  const fillings = keys.map((key) => {
    const template = templateOf(config, key, templates);
    return {
      key,
      template,
      filled: fill(template, config, key === keys[0] && Boolean(config.defaultProtocol)),
    };
  });
  for (const each of fillings) {
    if (each.filled === each.template) continue;
    templates[each.key] = each;
    config[each.key] = each.filled;
  }
}

/** Fills the URL before the interceptors too, because some of them make a cache key or a signature from it. */
function prepare(config: RequestConfig): void {
  // These spellings belong to a program that fills its URLs in an interceptor of its own.
  if (!config.pathParams || /[${]\{/.test(String(config.url))) return;
  try {
    configure(config);
  } catch {
    // An interceptor may yet supply the value. If none does, `configure` fails the call afterwards.
  }
}

/** The path of a request with its placeholders, such as `/v1/users/{id}`, if `pathParams` filled any. */
export function urlTemplate(config: RequestConfig): string | undefined {
  const templates = templatesOf(config);
  // Once an interceptor has changed a filled URL, it holds values, and is no template.
  if (!(templates.url || templates.baseURL) || (templates.url && templates.url.filled !== config.url))
    return undefined;
  const url = templateOf(config, 'url', templates);
  // A path that the program wrote without a placeholder may hold any value, whatever `baseURL` has.
  const own = split(url).path;
  if (!hasPlaceholder(own) && /[^/]/.test(own)) return undefined;
  const address = usesBase(config) ? combineURLs(templateOf(config, 'baseURL', templates), url) : url;
  const { path } = split(address, Boolean(config.defaultProtocol));
  return hasPlaceholder(path) ? path : undefined;
}

/** Fills placeholders such as `/users/{id}`. `values` are the client's defaults. */
export function pathParams(values?: PathParamsTypes['options']['pathParams']): Feature<PathParamsTypes> {
  checkOption('pathParams', values, OBJECT);
  return defineFeature({
    name: 'pathParams',
    // It is checked only where a URL has a placeholder, because programs written for axios use this key too.
    options: { pathParams: {} },
    defaults: { pathParams: values },
    prepare,
    configure,
  });
}
