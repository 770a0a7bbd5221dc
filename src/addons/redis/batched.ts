/**
 * Gives `run` all the items that are asked for until `wait` ends, each once. Every command costs a write to the
 * socket and a wake-up for its answer, which is more than its work.
 */
export function batched<Item, Result>(
  wait: () => Promise<void>,
  run: (items: Item[]) => Promise<Result[]>,
): (item: Item) => Promise<Result> {
  let batch: { places: Map<Item, number>; results: Promise<Result[]> } | undefined;
  const flush = (): Promise<Result[]> => {
    const items = [...batch!.places.keys()];
    batch = undefined;
    return run(items);
  };
  return (item) => {
    const { places, results } = (batch ??= { places: new Map(), results: wait().then(flush) });
    const place = places.get(item) ?? places.size;
    places.set(item, place);
    return results.then((all) => all[place]);
  };
}
