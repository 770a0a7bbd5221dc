import type { Attachable } from '../stand-in/types';

/** The settings of a cassette. */
export interface CassetteOptions {
  /**
   * `record` sends requests and replaces the file. `replay` answers from the file and sends nothing.
   * `auto`, the default, replays if the file exists, and records if it does not.
   */
  mode?: 'record' | 'replay' | 'auto';
  /** What does not count when a request is matched with an entry. */
  ignore?: {
    /** The port of the URL, for a server that has another one in each run. */
    port?: boolean;
    /** The names of params, and of JSON and form fields at any depth. `meta.id` is only the `id` in `meta`. */
    fields?: readonly string[];
  };
  /** The names of headers, cookies, params and fields whose values are never masked, in any letter case. */
  keep?: readonly string[];
}

/** A recording of HTTP traffic. List it in `features`, or `attach` it to a client. */
export interface Cassette extends Attachable {
  /** What this cassette does. `auto` has become one of the two. */
  readonly mode: 'record' | 'replay';
}
