import { decodeText } from '../../core/body/text';
import { feature } from '../../core/feature/assemble';
import type { Feature } from '../../core/types/feature';

/** In a browser build, decodes text by its charset or by `responseEncoding`. The core on Node always does. */
export function charsets(): Feature {
  return feature({ name: 'charsets', decodeText });
}
