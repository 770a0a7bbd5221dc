export { rotateProxies } from '../layers/rotate-proxies';
export { ProxyManager, proxyManagerOf } from '../proxy/manager';
