/**
 * Spares a short-lived Node work that it would not live to profit from: optimising undici's WebAssembly parser,
 * and starting collector threads that compete with other tests.
 */
export const quickStart = ['--liftoff-only', '--single-threaded-gc'];
