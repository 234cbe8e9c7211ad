import { jest } from '@jest/globals';
import { afterTest } from './server.js';

/** The process warnings of this test, which are not printed. */
export function captureWarnings(): string[] {
  const warnings: string[] = [];
  const spy = jest
    .spyOn(process, 'emitWarning')
    .mockImplementation((message) => void warnings.push(String(message)));
  afterTest(() => spy.mockRestore());
  return warnings;
}
