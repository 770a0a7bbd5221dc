// React Native's network stack is behind its XMLHttpRequest.
export { default, executeRequest, Rezo } from './xhr';
