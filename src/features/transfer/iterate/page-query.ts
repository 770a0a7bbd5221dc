import {
  buildURL,
  mergeDeeply,
  type RequestConfig,
  type RezoRequestConfig,
  serializeParams,
  withParams,
} from '../../../core/index';
import { isObject, isPlainObject, isUrlSearchParams } from '../../../runtime/kinds';
import { withArrayFormat } from '../../body-options/index';

// A param that `next` gives replaces its earlier value, wherever that was written. All others are kept.

type Fields = Record<string, unknown>;

/** One spelling for `a[b]`, `a[b][]` and `a.b`. */
function fieldOf(name: string): string {
  return name.replace(/\[([^\]]*)\]/g, (_, key: string) => key && `.${key}`);
}

/** The keys that lead to each value. An array counts as one value. */
function pathsOf(params: Fields): string[][] {
  return Object.entries(params).flatMap(([key, value]) =>
    isPlainObject(value) ? pathsOf(value).map((path) => [key, ...path]) : [[key]],
  );
}

/** Drops from a query the pairs that the params of `config` replace. The rest stay as they were written. */
function keptPairs(query: string, config: RequestConfig): string {
  if (!query) return '';
  // A serializer may rename a param, and writes nothing for one that is being removed.
  const fields = new Set([...new URLSearchParams(withParams('', config)).keys()].map(fieldOf));
  if (isPlainObject(config.params))
    for (const path of pathsOf(config.params)) fields.add(fieldOf(path.join('.')));
  const isKept = (pair: string): boolean => {
    const field = fieldOf([...new URLSearchParams(pair).keys()][0] ?? '');
    return pair !== '' && !fields.has(field) && !fields.has(field.replace(/\.\d+(\..*)?$/, ''));
  };
  return query.split('&').filter(isKept).join('&');
}

/** The page's own `serialize` and `encode` run later, on the whole query, so they must not run here too. */
function toPairs({ params, paramsSerializer }: RequestConfig): string {
  const style = { ...paramsSerializer, serialize: undefined, encode: undefined };
  return serializeParams(params, withArrayFormat(style) ?? style);
}

/** Turns pairs into changes to `earlier`. A repeated name that is new stays in `pairs`, or it would gain brackets. */
function takeFields(pairs: URLSearchParams, earlier: Fields): unknown {
  let changes: unknown = {};
  const paths = pathsOf(earlier);
  for (const name of new Set(pairs.keys())) {
    const values = pairs.getAll(name);
    const path = paths.find((keys) => fieldOf(keys.join('.')) === fieldOf(name));
    if (!path && values.length > 1) continue;
    const nest = (value: unknown, key: string): unknown => ({ [key]: value });
    changes = mergeDeeply(
      changes,
      (path ?? [name]).reduceRight(nest, values.length > 1 ? values : values[0]),
    );
    pairs.delete(name);
  }
  return changes;
}

/**
 * The address and the params of the next page. `config` is that page's, with only the params that `next` gave.
 * `own` are those of the page before, and `inherited` the client's.
 */
export function nextQuery(config: RequestConfig, own: unknown, inherited: unknown): RezoRequestConfig {
  const option = config.url ? 'url' : 'baseURL';
  const address = String(config[option] ?? '');
  const [, path, query = ''] = /^([^?#]*)(?:\?([^#]*))?/.exec(address)!;
  const earlier = own === undefined ? inherited : mergeDeeply(inherited, own);
  let kept = buildURL(path, true, () => keptPairs(query, config));
  let params: unknown = config.params;
  if (isUrlSearchParams(earlier) && isObject(params)) {
    params = new URLSearchParams(`${keptPairs(String(earlier), config)}&${toPairs(config)}`);
  } else if (isObject(earlier) && isUrlSearchParams(params)) {
    const pairs = new URLSearchParams(params);
    params = mergeDeeply({ ...(own as Fields) }, takeFields(pairs, earlier));
    kept = buildURL(kept, pairs);
  } else if (isObject(own) && isObject(params)) {
    // Spread, because an instance of a class would replace the other whole.
    params = mergeDeeply({ ...own }, { ...params });
  }
  return kept === address ? { params } : { params, [option]: kept };
}
