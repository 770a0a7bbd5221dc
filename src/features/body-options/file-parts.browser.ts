import type { RequestConfig } from '../../core/types/config';

/** A standard FormData sends bytes as a file by itself. */
export function withFileParts(env: RequestConfig['env']): RequestConfig['env'] {
  return env;
}
