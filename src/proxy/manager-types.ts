export interface ProxyManagerOptions {
  proxies: string[];
}
