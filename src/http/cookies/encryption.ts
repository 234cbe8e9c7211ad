import { createCipheriv, createDecipheriv, randomBytes, scrypt } from 'node:crypto';

/** Encrypted text, all in base64. */
export interface Encrypted {
  salt: string;
  iv: string;
  tag: string;
  data: string;
}

// These belong to version 1 of the file. Were they read from it, a file could ask for any amount of memory.
const COST = { N: 2 ** 15, r: 8, p: 3, maxmem: 64 * 2 ** 20 };
const CIPHER = 'aes-256-gcm';

const keyFrom = (passphrase: string, salt: Buffer): Promise<Buffer> =>
  new Promise((resolve, reject) => {
    scrypt(passphrase.normalize(), salt, 32, COST, (error, key) => (error ? reject(error) : resolve(key)));
  });

export async function encrypt(text: string, passphrase: string): Promise<Encrypted> {
  const salt = randomBytes(16);
  const iv = randomBytes(12);
  const cipher = createCipheriv(CIPHER, await keyFrom(passphrase, salt), iv);
  const data = Buffer.concat([cipher.update(text), cipher.final()]).toString('base64');
  const tag = cipher.getAuthTag().toString('base64');
  return { salt: salt.toString('base64'), iv: iv.toString('base64'), tag, data };
}

/** The text, or nothing if the passphrase is wrong or anything was changed. */
export async function decrypt(
  { salt, iv, tag, data }: Encrypted,
  passphrase: string,
): Promise<string | undefined> {
  const bytes = (text: string) => Buffer.from(text, 'base64');
  const key = await keyFrom(passphrase, bytes(salt));
  try {
    const cipher = createDecipheriv(CIPHER, key, bytes(iv), { authTagLength: 16 }).setAuthTag(bytes(tag));
    return Buffer.concat([cipher.update(bytes(data)), cipher.final()]).toString();
  } catch {
    return undefined;
  }
}
