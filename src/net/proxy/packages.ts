import { lazy } from '../../runtime/lazy';

export const loadProxyAgent: () => typeof import('proxy-agent') = lazy(() => require('proxy-agent'));
export const loadSocks: () => typeof import('socks') = lazy(() => require('socks'));
