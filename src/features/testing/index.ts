export { cassette } from './cassette/cassette';
export type { Cassette, CassetteOptions } from './cassette/types';
export { mock } from './mock/mock';
export type { Mock, MockCall, MockHandler, MockReply, MockRequest } from './mock/types';
