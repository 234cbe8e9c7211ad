import type { ErrorCode } from '../../errors/codes.js';

export interface NameValue {
  name: string;
  value: string;
}

/** The parts of a HAR 1.2 entry that a replay needs. Names with an underscore are extensions, as the format allows. */
export interface HarEntry {
  request: {
    method: string;
    url: string;
    headers?: NameValue[];
    postData?: { mimeType?: string; text?: string; params?: NameValue[] };
  };
  response: {
    status: number;
    headers?: NameValue[];
    redirectURL?: string;
    content?: { size?: number; mimeType?: string; text?: string; encoding?: string };
  };
  serverIPAddress?: string;
  _failure?: { code: ErrorCode; message: string; retryable: boolean; timeout?: 'connect' | 'idle' | 'total' };
}
