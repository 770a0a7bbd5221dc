/** Whether this is a server's runtime. Pages and their workers hide redirects, and seldom can stream an upload. */
export function isEdgeRuntime(): boolean {
  return typeof XMLHttpRequest === 'undefined' && !('importScripts' in globalThis);
}
