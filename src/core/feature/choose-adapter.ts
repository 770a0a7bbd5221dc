import { listOf } from '../../runtime/kinds';
import { hasOwn } from '../../runtime/properties';
import { builtInTransports, localAdapters } from '../adapter/built-in';
import { settingsOf } from '../call/context';
import { DEFAULT_ADAPTERS } from '../config/defaults';
import { suggest } from '../errors/failures';
import { RezoError } from '../errors/rezo-error';
import type { FeatureSet } from './feature-set';
import type { AdapterChoice, AxiosAdapter, AxiosRequestConfig, RequestConfig } from '../types/config';

/** `false` where the runtime lacks what the adapter needs, and `null` where the build lacks the adapter. */
export function resolveAdapter(
  { adapters, platform }: FeatureSet,
  choice: AdapterChoice | undefined,
): AxiosAdapter | false | null {
  if (typeof choice === 'function' || choice === null || (choice as unknown) === false)
    return choice as AxiosAdapter;
  const name = String(choice).toLowerCase();
  if (!hasOwn(adapters, name)) {
    const error = new RezoError(`Unknown adapter '${choice}'`, 'ERR_BAD_OPTION_VALUE');
    throw suggest(error, `adapter takes a function, or one of: ${Object.keys(adapters).join(', ')}.`);
  }
  return platform.transports[name]?.isAvailable?.() === false ? false : (adapters[name] ?? null);
}

/** The first of the given adapters, by name or function, that works here. `fetch` keeps `config.env`. */
export function chooseAdapter(
  features: FeatureSet,
  choices: AdapterChoice | readonly AdapterChoice[] | undefined,
  config?: AxiosRequestConfig,
): AxiosAdapter {
  const list = listOf(choices);
  for (const choice of list) {
    const adapter = resolveAdapter(features, choice);
    if (!adapter) continue;
    const env = config?.env;
    if (!env || adapter !== features.adapters.fetch) return adapter;
    return (request) => adapter(Object.assign(request, { env: { ...request.env, ...env } }));
  }
  const reasons = list.map((choice, index) => {
    const lack =
      resolveAdapter(features, choice) === false ? 'supported by the environment' : 'available in the build';
    return `- adapter ${choice || `#${index}`} is not ${lack}`;
  });
  const why =
    list.length > 1
      ? `since :\n${reasons.join('\n')}`
      : list.length
        ? ` ${reasons[0]}`
        : 'as no adapter specified';
  throw new RezoError(`There is no suitable adapter to dispatch the request ${why}`, 'ERR_NOT_SUPPORT');
}

/** The adapter that sends a config. */
export function adapterFor(config: RequestConfig, features: FeatureSet): AxiosAdapter {
  const adapter = chooseAdapter(features, config.adapter || DEFAULT_ADAPTERS);
  if (!settingsOf(config).isBuiltInOnly || builtInTransports.has(adapter) || localAdapters.has(adapter))
    return adapter;
  return features.adapters.http ?? features.adapters.fetch!;
}
