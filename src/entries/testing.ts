export {
  type Cassette,
  cassette,
  type CassetteOptions,
  type Mock,
  mock,
  type MockCall,
  type MockHandler,
  type MockReply,
  type MockRequest,
} from '../features/testing/index';
