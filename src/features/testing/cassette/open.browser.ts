import { notSupported, suggest } from '../../../core/index';
import type { StandIn } from '../stand-in/feature';
import type { CassetteOptions } from './types';

export function openCassette(_given: string | URL, _options: CassetteOptions): StandIn {
  throw suggest(notSupported('cassette', 'by the browser build'), 'Use mock, or run the test on Node.');
}
