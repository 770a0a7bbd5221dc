export { mock } from './mock/mock';
export type { Mock, MockCall, MockHandler, MockReply, MockRequest } from './mock/types';
