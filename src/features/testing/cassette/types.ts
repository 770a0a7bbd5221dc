import type { Attachable } from '../stand-in/types';

/** The settings of a cassette. */
export interface CassetteOptions {
  /**
   * `record` sends requests and replaces the file. `replay` answers from the file and sends nothing.
   * `auto`, the default, replays if the file exists, and records if it does not.
   */
  mode?: 'record' | 'replay' | 'auto';
}

/** A recording of HTTP traffic. List it in `features`, or `attach` it to a client. */
export interface Cassette extends Attachable {
  /** What this cassette does. `auto` has become one of the two. */
  readonly mode: 'record' | 'replay';
}
