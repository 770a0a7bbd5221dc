import rezo from 'rezo';
import tour from './tour.cjs';

export default {
  async test(_controller, { origin }) {
    console.log(JSON.stringify(await tour.basics(rezo, { origin })));
  },
};
