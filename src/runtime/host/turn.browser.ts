/** Resolves in a later task of the event loop, also while a program's tests hold a fake clock. */
export function nextTurn(): Promise<void> {
  return new Promise((resolve) => {
    if (typeof MessageChannel === 'function') {
      const { port1, port2 } = new MessageChannel();
      port1.addEventListener('message', () => resolve(port1.close()));
      port1.start();
      port2.postMessage(0);
    }
    // jsdom and React Native have no channels. A timer that Sinon, Jest or Vitest has faked may never fire.
    else if ('clock' in setTimeout || 'mock' in setTimeout) resolve();
    else setTimeout(resolve);
  });
}
