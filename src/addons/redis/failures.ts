import { causedBy, RezoError, suggest } from '../../core/index';

const SIGN_IN = 'Give the client the user name and password that Redis expects.';

/** What to do about each refusal. Inside a script, older servers put other words before the code, or leave it out. */
const REFUSALS: [code: string, sign: RegExp, suggestion: string][] = [
  ['READONLY', /\bREADONLY\b/, 'Connect the client to the primary, not to a read-only replica.'],
  ['OOM', /\bOOM\b/, 'Redis is out of memory. Free some, or raise its maxmemory.'],
  ['NOAUTH', /\bNOAUTH\b/, SIGN_IN],
  ['WRONGPASS', /\bWRONGPASS\b|ERR invalid password/, SIGN_IN],
  [
    'NOPERM',
    /\bNOPERM\b|ACL failure|user executing the script can't/,
    'Allow the Redis user to run scripts and the commands in them, on the keys that start with rezo:.',
  ],
  ['MISCONF', /\bMISCONF\b/, 'Redis refuses writes because it cannot save to disk. See its log.'],
  ['NOREPLICAS', /\bNOREPLICAS\b/, 'Redis has fewer replicas than its min-replicas-to-write asks for.'],
  ['MASTERDOWN', /\bMASTERDOWN\b/, 'This replica has lost its primary. Connect the client to the primary.'],
  ['CLUSTERDOWN', /\bCLUSTERDOWN\b/, 'Check that a node of the cluster serves every slot.'],
  ['MOVED', /^(?:MOVED|ASK|CROSSSLOT) /, "This server is a node of a cluster. Use ioredis's Cluster client."],
  ['BUSY', /\bBUSY\b/, 'Another script is blocking Redis. Wait for it, or end it with SCRIPT KILL.'],
  ['LOADING', /\bLOADING\b/, 'Redis is still loading its data. Try again, or raise timeout.'],
  ['WRONGTYPE', /\bWRONGTYPE\b/, 'Another program wrote to these keys. Use another name or keyPrefix.'],
];

/** A Cluster client reports only that it found no node, and keeps the reason in a field. */
function originOf(cause: Error | undefined): Error | undefined {
  return (cause as { lastNodeError?: Error } | undefined)?.lastNodeError ?? cause;
}

/** The code with which Redis refused a command, if this is such an error. */
export function refusalOf(cause: Error | undefined): string | undefined {
  const message = originOf(cause)?.message ?? '';
  return REFUSALS.find(([, sign]) => sign.test(message))?.[0];
}

export function redisFailure(user: string, reason: string, suggestion: string): RezoError {
  const error = new RezoError(`Redis is unavailable to ${user}: ${reason}`, 'ERR_REDIS_UNAVAILABLE');
  return suggest(error, suggestion);
}

/** Names what Redis answered. `symptom` is what the caller saw, if that was something else, such as a timeout. */
export function explain(user: string, cause: Error | undefined, symptom?: string): RezoError {
  const origin = originOf(cause);
  const [code = '', , advice] = REFUSALS.find(([, sign]) => sign.test(origin?.message ?? '')) ?? [];
  const said = origin?.message.replace(/ script: \w{40}.*/, '') ?? '';
  const answer = said.includes(code) ? said : `${code} ${said}`;
  const fallback =
    origin?.name === 'ReplyError'
      ? 'Redis is running, and refused a command. See error.cause.'
      : 'Check that Redis is running and that the client can reach it.';
  // ioredis attaches the command's arguments, which may be cookies or a password.
  const { command } = (origin ?? {}) as { command?: { args?: unknown } };
  if (command) command.args = [];
  const reason = symptom && answer ? `${symptom} (${answer})` : (symptom ?? answer);
  return causedBy(redisFailure(user, reason, advice ?? fallback), cause);
}
