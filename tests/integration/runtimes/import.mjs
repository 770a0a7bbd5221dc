import rezo from 'rezo';
import tour from './tour.cjs';

console.log(JSON.stringify(await tour.server(rezo, JSON.parse(process.env.SERVERS))));
