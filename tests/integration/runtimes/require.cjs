const rezo = require('rezo');
const tour = require('./tour.cjs');

tour.server(rezo, JSON.parse(process.env.SERVERS)).then((seen) => console.log(JSON.stringify(seen)));
