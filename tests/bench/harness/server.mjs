// Serves one workload, in a process of its own so that its CPU time counts against no contender.
import { createServer } from 'node:http';
import { load } from './catalogue.mjs';

const workload = await load('workloads', process.argv[2]);
const server = createServer({ keepAliveTimeout: 600_000 }, workload.respond);

server.listen(0, '127.0.0.1', () => process.send(`http://127.0.0.1:${server.address().port}/`));
process.on('disconnect', () => process.exit());
