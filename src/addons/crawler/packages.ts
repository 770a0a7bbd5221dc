import { causedBy, RezoError } from '../../core/index';
import { lazy } from '../../runtime/index';
import type { PageDocument } from './types';

// Optional peers. Bundlers let a `require` that they cannot resolve pass when it is inside `try`.

export interface RobotsFile {
  isAllowed(url: string, agent: string): boolean | undefined;
  getCrawlDelay(agent: string): number | undefined;
}

function missing(name: string, cause: unknown): RezoError {
  const message = `The crawler could not load the ${name} package. Install it with: npm install linkedom robots-parser`;
  return causedBy(new RezoError(message, 'ERR_NOT_SUPPORT'), cause);
}

export const loadLinkedom: () => { parseHTML(html: string): { document: PageDocument } } = lazy(() => {
  try {
    return require('linkedom');
  } catch (cause) {
    throw missing('linkedom', cause);
  }
});

export const loadRobotsParser: () => (url: string, text: string) => RobotsFile = lazy(() => {
  try {
    return require('robots-parser');
  } catch (cause) {
    throw missing('robots-parser', cause);
  }
});
