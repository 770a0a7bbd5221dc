/** The error of a call that must fail. */
export function failureOf(call: Promise<unknown>): Promise<any> {
  return call.then(
    () => Promise.reject(new Error('The call should have failed')),
    (error) => error,
  );
}
