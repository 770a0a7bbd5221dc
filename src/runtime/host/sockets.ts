/** Whether this build can make its own connections. Browser bundles drop the code that depends on it. */
export const hasSockets: boolean = true;
