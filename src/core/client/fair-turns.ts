import { nextTurn } from '../../runtime/host/turn';

// A call that needs no I/O, such as a cache hit or a refusal, settles in microtasks. A loop of such calls would
// stop every timer and socket of the process, so after a run of them, a call waits for the event loop to turn.

/** After this many calls we watch for a turn, and after as many again without one, we wait for it. */
const RUN = 50;

/** The calls that have started since the latest turn that we saw. */
let calls = 0;
let turns = 0;

function noteTurn(): void {
  calls = 0;
  turns += 1;
}

/** Counts a call that starts. The result is for `turnOwed`. */
export function countCall(): number {
  if (++calls === RUN) void nextTurn().then(noteTurn);
  return calls > 2 * RUN ? turns : -1;
}

/** What a call that has ended must wait for, if anything. One that did I/O has seen a turn meanwhile. */
export function turnOwed(counted: number): Promise<void> | undefined {
  return counted === turns ? nextTurn().then(noteTurn) : undefined;
}
