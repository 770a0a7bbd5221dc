// Everything here is both a named export of `rezo/core` and a static of its default import.
export * from '../../core/client/statics';
export { Axios, getAdapter, mergeConfig } from './clients';
