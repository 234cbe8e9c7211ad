import { checkOption, checkOptions, invalidOption } from '../options/check.js';
import { is, rule } from '../options/rules.js';
import { loadOtpAuth } from '../util/commonjs.cjs';

/**
 * The one-time code that an authenticator app shows (RFC 6238). `secret` is the Base32 key, or the `otpauth://`
 * URI of the QR code, which also gives other digits, periods and algorithms than 6, 30 s and SHA-1. `at` is the
 * time in milliseconds, by default now.
 *
 * @example
 * submitForm(session, { fields: () => ({ code: totp(secret) }) });
 */
export function totp(secret: string, options: { at?: number } = {}): string {
  checkOption('totp', 'secret', secret, is.text);
  checkOptions('totp', options, { at: rule('a time in milliseconds', Number.isFinite) });
  // Loaded here, as few programs need it.
  const { TOTP, URI } = loadOtpAuth();
  try {
    const isUri = /^\s*otpauth:/i.test(secret);
    const generator = isUri ? URI.parse(secret.trim()) : new TOTP({ secret: secret.replace(/[\s-]/g, '') });
    if (generator instanceof TOTP && generator.secret.bytes.length > 0)
      return generator.generate({ timestamp: options.at });
  } catch {
    // The library's message quotes the secret.
  }
  throw invalidOption('totp', 'secret', 'must be a Base32 key or an otpauth://totp/ URI');
}
