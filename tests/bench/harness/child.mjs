import { fork } from 'node:child_process';

/** Forks a script that sends one message when it is ready, then one in answer to each that it gets. */
export async function startChild(script, args) {
  const child = fork(script, args);
  const ended = new Promise((_resolve, reject) => {
    child.on('error', reject);
    child.on('exit', (code) => reject(new Error(`${script} ${args.join(' ')} ended with code ${code}`)));
  });
  const answer = () => Promise.race([new Promise((resolve) => child.once('message', resolve)), ended]);

  return {
    greeting: await answer(),
    ask(message) {
      child.send(message);
      return answer();
    },
    stop: () => child.kill(),
  };
}
