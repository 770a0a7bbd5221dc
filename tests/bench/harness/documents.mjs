function documentOf(count) {
  const users = Array.from({ length: count }, (_, id) => ({
    id,
    name: `User ${id}`,
    email: `user${id}@example.com`,
    age: 30,
  }));
  const { email } = users.at(-1);
  return {
    value: { users },
    text: JSON.stringify({ users }),
    /** Kept cheap, as its cost is counted against every contender. */
    isCorrect: ({ status, data }) =>
      status === 200 && data.users.length === count && data.users.at(-1).email === email,
  };
}

/** About 1 kB of JSON. */
export const small = documentOf(16);
/** About 1 MB, made only when asked for, so that it weighs on no other workload's heap. */
export const large = () => documentOf(14_000);
