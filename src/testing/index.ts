export {
  fakeTransport,
  type FakeAnswer,
  type FakeResponse,
  type FakeRoute,
  type FakeTransport,
} from './fake-transport.js';
export { recordHar, type RecordOptions } from './record-har.js';
export { replayHar } from './replay-har.js';
