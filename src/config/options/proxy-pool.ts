export interface ProxyPoolOptions {
  proxyManager?: object | false;
  useProxyManager?: boolean;
}
