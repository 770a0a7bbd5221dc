// Features that are too small to need a folder each.
export { charsets } from './charsets';
export { destroy, type DestroyTypes } from './destroy';
export { extend, type ExtendTypes } from './extend';
export { sessionId } from './session-id';
