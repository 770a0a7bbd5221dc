import type { RequestConfig } from '../../core/index';

/** A standard FormData sends bytes as a file by itself. */
export function withFileParts(env: RequestConfig['env']): RequestConfig['env'] {
  return env;
}
