import { within } from '../../runtime/timers';

/** By then the server has read the headers, so a long poll or a large upload need not hold others up. */
const LONGEST_TURN = 2000;

/** The requests to one origin. Many servers refuse a count that arrives after a higher one. */
export class Traffic {
  /** How many exchanges have begun, and how many have ended. */
  begun = 0;
  ended = 0;
  /** The URL of the latest answer that was accepted, for as long as that shows the password to be right. */
  provenAt: string | undefined;
  /** How many calls have given up while nothing showed the password to be right. */
  failedLogins = 0;
  /** Settles when the last request in line has had its turn. No other may begin before that. */
  line: Promise<unknown> | undefined;

  /** Waits in line for a turn in which no other request begins. The result ends the turn. */
  async takeTurn(): Promise<() => void> {
    let endTurn!: () => void;
    const ended = new Promise<void>((resolve) => (endTurn = resolve));
    const ahead = Promise.resolve(this.line);
    const line: Promise<unknown> = ahead
      .then(() => within(LONGEST_TURN, ended))
      .then(() => {
        if (this.line === line) this.line = undefined;
      });
    this.line = line;
    await ahead;
    return endTurn;
  }
}
