import { fork } from 'node:child_process';

/**
 * Runs servers.mjs. Node 20's HTTP/2 server can corrupt its heap under these resets. To the client that is
 * one more fault, so a process that dies by a signal is replaced, on the same ports.
 */
export async function startServers(seed, report) {
  let child;
  let ports = null;
  let crashes = 0;
  let question;
  const send = () => question && child.send({ isCalm: question.isCalm }, () => {});

  function start(onReady) {
    const values = [seed, JSON.stringify(ports)];
    const stdio = ['ignore', 'ignore', 'pipe', 'ipc'];
    let output = '';
    child = fork(new URL('servers.mjs', import.meta.url), values, { execArgv: [], stdio });
    child.stderr.on('data', (text) => (output += text)).unref();
    child.on('message', (message) => {
      if (message.problem) return report(message.id, message.problem);
      if (message.ports) return onReady(message.ports);
      question?.resolve(message);
      question = undefined;
    });
    child.on('exit', (code, signal) => {
      if (signal === 'SIGABRT' || signal === 'SIGSEGV') {
        crashes += 1;
        return start(send);
      }
      report(undefined, `the servers exited with ${code ?? signal}: ${output}`);
      process.exit(1);
    });
  }

  ports = await new Promise(start);
  return {
    ports,
    crashes: () => crashes,
    /** Turns the faults off or on, and gives the open exchanges and the count of each fault. */
    ask: (isCalm) =>
      new Promise((resolve) => {
        question = { isCalm, resolve };
        send();
      }),
    unref() {
      child.unref();
      child.channel?.unref();
    },
  };
}
