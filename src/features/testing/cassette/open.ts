import type { StandIn } from '../stand-in/feature';
import { cassetteError, CassetteFile } from './file';
import { type Har, readHar } from './read-har';
import { recorder } from './record';
import { replayer } from './replay';
import { Tape, WORTH_KEEPING } from './tape';
import type { CassetteOptions } from './types';

function readOrRecover(bytes: Buffer, file: CassetteFile): Har {
  try {
    return readHar(bytes, file.path);
  } catch (error) {
    try {
      // The recording may have been killed in the middle of a write.
      const recovered = file.recover(bytes);
      if (recovered) return readHar(recovered, file.path);
    } catch {
      // The journal is not this file's, so the first error is the one to report.
    }
    const isOurs = bytes.subarray(0, 200).includes('"name": "rezo"');
    if (!isOurs || bytes.length < WORTH_KEEPING || !/not valid (JSON|UTF-8)/.test((error as Error).message))
      throw error;
    throw cassetteError(
      `${(error as Error).message}. If its recording was killed, it needs the file ${file.journalPath()}, which is missing or does not fit`,
      'The file is unchanged. Put its journal back beside it, or mend it, or delete it and record again.',
    );
  }
}

export function openCassette(given: string | URL, options: CassetteOptions): StandIn {
  const { mode } = options;
  const file = new CassetteFile(given);
  const bytes = file.read();
  // The file is checked in every mode, so that a recording never replaces what it cannot understand.
  const har = bytes && readOrRecover(bytes, file);
  if (har && mode !== 'record') return replayer(har, file.path, options);
  if (mode !== 'replay') return recorder(new Tape(file, options));
  throw cassetteError(`The cassette ${file.path} does not exist`, "Record it first, with mode: 'record'.");
}
