import type { Random } from '../support/random';

/** The values that each factor can take. */
export type Factors = Record<string, string[]>;
export type Case = Record<string, string>;

/** Few cases, among which every value of each factor meets every value of each other factor. */
export function coverPairs(factors: Factors, random: Random): Case[] {
  const choices = Object.entries(factors).flatMap(([name, values]) =>
    values.map((value) => ({ name, value })),
  );
  const unmet = new Map(
    choices.map((choice) => [choice, new Set(choices.filter(({ name }) => name !== choice.name))]),
  );
  const shuffled = <T>(items: T[]): T[] =>
    items
      .map((item) => ({ item, rank: random.next() }))
      .sort((a, b) => a.rank - b.rank)
      .map(({ item }) => item);
  const best = <T>(items: T[], score: (item: T) => number): T =>
    shuffled(items).reduce((leader, item) => (score(item) > score(leader) ? item : leader));

  const cases: Case[] = [];
  for (;;) {
    const first = best(choices, (choice) => unmet.get(choice).size);
    if (unmet.get(first).size === 0) return cases;
    const chosen = [first, best([...unmet.get(first)], (choice) => unmet.get(choice).size)];
    for (const factor of shuffled(Object.keys(factors))) {
      if (chosen.some(({ name }) => name === factor)) continue;
      const candidates = choices.filter(({ name }) => name === factor);
      chosen.push(
        best(candidates, (choice) => chosen.filter((other) => unmet.get(choice).has(other)).length),
      );
    }
    for (const choice of chosen) for (const other of chosen) unmet.get(choice).delete(other);
    const inOrder = choices.filter((choice) => chosen.includes(choice));
    cases.push(Object.fromEntries(inOrder.map(({ name, value }) => [name, value])));
  }
}

/** The pairs that no case has. It shares nothing with `coverPairs`, which it checks. */
export function missingPairs(factors: Factors, cases: Case[]): string[] {
  const names = Object.keys(factors);
  const missing: string[] = [];
  for (const [index, a] of names.entries())
    for (const b of names.slice(index + 1))
      for (const x of factors[a])
        for (const y of factors[b])
          if (!cases.some((one) => one[a] === x && one[b] === y)) missing.push(`${a}: ${x}, ${b}: ${y}`);
  return missing;
}
