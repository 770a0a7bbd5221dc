import { loadCrypto, loadFs, loadOs } from '../builtins';
import { lazy } from '../lazy';

// A temporary file is named after its process, so that others can tell whether it was abandoned.

export function quietly<T>(run: () => T): T | undefined {
  try {
    return run();
  } catch {
    return undefined;
  }
}

/** Linux only. The start time distinguishes a process from a later one with the same id. */
function statusOf(pid: number | 'self'): { state: string; started: string } | undefined {
  const text = quietly(() => loadFs().readFileSync(`/proc/${pid}/stat`, 'latin1'));
  const fields = text?.slice(text.lastIndexOf(')') + 2).split(' ');
  return fields && { state: fields[0], started: fields[19] ?? '' };
}

/** Process ids mean something only on one host, and in one container of it. `machine` has a hash of each. */
export const thisProcess: () => { machine: string; started: string } = lazy(() => {
  const hash = (text: string): string => loadCrypto().createHash('sha256').update(text).digest('hex');
  const container = quietly(() => loadFs().readlinkSync('/proc/self/ns/pid')) ?? '';
  const machine = hash(loadOs().hostname()).slice(0, 8) + hash(container).slice(0, 4);
  return { machine, started: statusOf('self')?.started ?? '' };
});

/** Whether a process has surely ended. `machine` may name the host alone. Of another machine, we cannot tell. */
export function hasEnded(machine: string, pid: number, started: string = ''): boolean {
  if (!thisProcess().machine.startsWith(machine)) return false;
  try {
    process.kill(pid, 0);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ESRCH') return true;
  }
  const status = statusOf(pid);
  return status !== undefined && (status.state === 'Z' || (started !== '' && status.started !== started));
}
