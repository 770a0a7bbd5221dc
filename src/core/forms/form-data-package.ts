import { hasOwn } from '../../runtime/properties';
import { lazyWithSpare } from '../../runtime/spare';

type Done = (error: unknown, result?: unknown) => void;

/** Maps `items` all at once, with callbacks. */
function parallel(items: unknown[], map: (item: unknown, done: Done) => void, finish: Done): void {
  const start = (item: unknown): Promise<unknown> =>
    new Promise((resolve, reject) => map(item, (error, result) => (error ? reject(error) : resolve(result))));
  Promise.all(items.map(start)).then((results) => finish(null, results), finish);
}

function setToStringTag(target: object, value: string): void {
  Object.defineProperty(target, Symbol.toStringTag, { value, configurable: true });
}

export const loadFormData: () => typeof import('form-data') = lazyWithSpare(
  () => require('form-data'),
  'form-data',
  {
    './populate.js': {},
    'combined-stream': { 'delayed-stream': {} },
    'mime-types': { 'mime-db': { './db.json': {} } },
  },
  // These three are some forty files, for one small function each.
  { asynckit: { parallel }, hasown: hasOwn, 'es-set-tostringtag': setToStringTag },
);
