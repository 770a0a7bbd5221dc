import { fork } from 'node:child_process';
import { join } from 'node:path';
import { pinning } from './programs.mjs';

/** V8 takes a client that waits for its turn to be idle, and would shrink its heap and drop its compiled code. */
const STAY_WARM = '--no-memory-reducer';

/** Starts a contender in a process of its own, on the clients' core. It answers each message with one. */
export async function startContender(name, { certificate, messageFor, runtime }, nodeOptions = []) {
  const [taskset, ...pin] = pinning().client;
  const child = fork(join(runtime.root, 'tests/bench/harness/client.mjs'), [name], {
    execPath: taskset,
    execArgv: [...pin, runtime.node, STAY_WARM, ...nodeOptions],
    env: { ...process.env, NODE_EXTRA_CA_CERTS: certificate },
  });
  const ended = new Promise((_resolve, reject) => {
    child.on('error', reject);
    child.on('exit', (code) => reject(new Error(`The contender ${name} ended with code ${code}`)));
  });
  const answer = () => Promise.race([new Promise((resolve) => child.once('message', resolve)), ended]);
  const ask = (message) => {
    child.send(message);
    return answer();
  };

  await answer();
  return {
    name,
    /** Resolves to whether the contender takes part. */
    prepare: (workload) => ask(messageFor(workload)),
    run: (requests) => ask({ requests }),
    async stop() {
      if (child.connected) child.disconnect();
      await ended.catch(() => {});
    },
  };
}
