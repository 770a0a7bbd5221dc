import type { StandIn } from '../stand-in/feature';
import { cassetteError, CassetteFile } from './file';
import { readHar } from './read-har';
import { recorder } from './record';
import { replayer } from './replay';
import { Tape } from './tape';
import type { CassetteOptions } from './types';

export function openCassette(given: string | URL, mode: CassetteOptions['mode']): StandIn {
  const file = new CassetteFile(given);
  const bytes = file.read();
  // The file is checked in every mode, so that a recording never replaces what it cannot understand.
  const exchanges = bytes && readHar(bytes, file.path);
  if (exchanges && mode !== 'record') return replayer(exchanges, file.path);
  if (mode !== 'replay') return recorder(new Tape(file));
  throw cassetteError(`The cassette ${file.path} does not exist`, "Record it first, with mode: 'record'.");
}
