import { isSecret, ownSecrets } from './names';
import type { RequestConfig } from '../types/config';

/** The names of the headers that must not leave their origin. */
export function secretHeaders(headers: object, config: RequestConfig): string[] {
  const also = ownSecrets(config);
  return Object.entries(headers)
    .filter(([name, value]) => isSecret(name, value, also))
    .map(([name]) => name);
}
