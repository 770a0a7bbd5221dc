import { missingPeer } from '../../core/index';
import { lazy } from '../../runtime/index';
import type { PageDocument } from './types';

const INSTALL = 'linkedom robots-parser';

export interface RobotsFile {
  isAllowed(url: string, agent: string): boolean | undefined;
  getCrawlDelay(agent: string): number | undefined;
}

export const loadLinkedom: () => { parseHTML(html: string): { document: PageDocument } } = lazy(() => {
  try {
    return require('linkedom');
  } catch (cause) {
    throw missingPeer('The crawler', 'linkedom', cause, INSTALL);
  }
});

export const loadRobotsParser: () => (url: string, text: string) => RobotsFile = lazy(() => {
  try {
    return require('robots-parser');
  } catch (cause) {
    throw missingPeer('The crawler', 'robots-parser', cause, INSTALL);
  }
});
