import type { Attachable } from '../stand-in/types';

/** The settings of a cassette. */
export interface CassetteOptions {
  /**
   * - `auto`, the default, replays if the file exists, and records if it does not.
   * - `record` sends every request. The first exchange replaces the old recording.
   * - `replay` answers from the file and never sends, so use it in CI. A missing file is an error.
   */
  mode?: 'record' | 'replay' | 'auto';
  /** What does not count when a request is matched with an entry. Give it both to record and to replay. */
  ignore?: {
    /** The port of the URL, for a server that has another one in each run. */
    port?: boolean;
    /** The names of params, and of JSON and form fields at any depth. `meta.id` is only the `id` in `meta`. */
    fields?: readonly string[];
  };
  /**
   * The names of headers, cookies, params and fields whose values are not masked, in any letter case. A value that
   * is also a secret under another name is still masked. Give it both to record and to replay.
   */
  keep?: readonly string[];
}

/** A recording of HTTP traffic. List it in `features`, or `attach` it to a client. */
export interface Cassette extends Attachable {
  /** What this cassette does. `auto` has become one of the two. */
  readonly mode: 'record' | 'replay';
}
