export {
  fakeTransport,
  type FakeAnswer,
  type FakeResponse,
  type FakeRoute,
  type FakeTransport,
} from './fake-transport.js';
