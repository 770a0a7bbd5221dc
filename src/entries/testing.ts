export {
  type Mock,
  mock,
  type MockCall,
  type MockHandler,
  type MockReply,
  type MockRequest,
} from '../features/testing/index';
