import { decodeText, defineFeature, ensureSettings, type Feature } from '../../core/index';
import { hasSockets } from '../../runtime/host/sockets';

/** In a browser build, decodes text by its charset or by `responseEncoding`. The core on Node always does. */
export function charsets(): Feature {
  return defineFeature({
    name: 'charsets',
    configure: hasSockets ? undefined : (config) => void (ensureSettings(config).decodeText = decodeText),
  });
}
