// Runs one contender on one workload. Each message is a number of requests; the answer is what they cost.
import { load } from './catalogue.mjs';

const [contenderName, workloadName, url] = process.argv.slice(2);
const contender = await load('contenders', contenderName);
const workload = await load('workloads', workloadName);
const send = await contender.prepare({ url, ...workload.request });

async function sendMany(count) {
  let remaining = count;
  const lane = async () => {
    while (remaining-- > 0) {
      const { status, data } = await send();
      if (!workload.isCorrect(status, data)) throw new Error(`${contenderName} got a wrong response`);
    }
  };
  await Promise.all(Array.from({ length: workload.inFlight }, lane));
}

process.on('message', async (count) => {
  // Connections may have timed out while the others had their turn, and reopening them is not what is measured.
  await sendMany(workload.inFlight * 2);
  const started = performance.now();
  const before = process.cpuUsage();
  await sendMany(count);
  const { user, system } = process.cpuUsage(before);
  process.send({ cpuSeconds: (user + system) / 1e6, seconds: (performance.now() - started) / 1000 });
});
process.on('disconnect', () => process.exit());
process.send('ready');
