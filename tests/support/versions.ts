import manifest from '../../package.json';

export const REZO_VERSION = manifest.version;
/** The release of axios that rezo is compared with. */
export const AXIOS_VERSION = manifest.devDependencies.axios;
