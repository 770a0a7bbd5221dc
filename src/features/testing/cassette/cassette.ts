import { BOOLEAN, type Check, checkOption, closedGroup } from '../../../core/index';
import { isListOf } from '../../../runtime/rules/checks';
import { standInFeature } from '../stand-in/feature';
import { openCassette } from './open';
import type { Cassette, CassetteOptions } from './types';

const NAMES: Check = {
  takes: 'an array of names',
  accepts: (value) => isListOf(value, (name) => typeof name === 'string' && /[^.[\]]/.test(name)),
};

const OPTIONS: Check = /* @__PURE__ */ closedGroup({
  mode: {
    takes: "'record', 'replay' or 'auto'",
    accepts: (value) => ['record', 'replay', 'auto'].includes(value),
  },
  ignore: /* @__PURE__ */ closedGroup({ port: BOOLEAN, fields: NAMES }),
  keep: NAMES,
});

/**
 * Records a client's traffic in a HAR file, with credentials masked, or replays such a file without the network.
 * It reads the file at once, and throws `ERR_CASSETTE_FILE` if that is damaged. It needs a file system.
 *
 * @param path A path or a `file:` URL. Give each cassette a file of its own.
 */
export function cassette(path: string | URL, options?: CassetteOptions): Cassette {
  checkOption('cassette', options, OPTIONS);
  const standIn = openCassette(path, options ?? {});
  return standInFeature(standIn, { mode: standIn.isRecorder ? 'record' : 'replay' } as const);
}
