export const REDACTED = 'REDACTED';

const SECRET_NAME =
  /token|secret|passw|passphrase|credential|signature|cookie|authori[sz]ation|(?:api|access|private|app|auth|subscription)[-_]?key|sess(?:ion)?[-_]?id|(?:^|[-_.[])(?:key|pwd?|pass|auth|sig|jwt|otp|session|sid|csrf|xsrf)\]?$/i;

/** A parameter of a URL that is itself a parameter, escaped or not, as in `?next=/api?token=…`. */
const INNER_PAIR = /((?:\?|%3F|%26)([\w.-]{1,64})(?:=|%3D))[^\s?&;#"]+?(?=%3F|%26|[\s?&;#"]|$)/gi;

/** Whether a query parameter, form field or header of this name usually holds a secret. */
export const isSecretName = (name: string): boolean => SECRET_NAME.test(name);

/** Masks `user:password@` and the values of secret-looking parameters in every URL of a text. */
export function redact(text: string): string {
  if (!/[@=]|%3D/i.test(text)) return text;
  return text
    .replace(/(:\/\/)[^\s/?#"]*@/g, `$1${REDACTED}@`)
    .replace(/(:\/\/)[^\s/?#"@:[]+:(?!\d*(?:[\s/?#"]|$))[^\s"@]{1,200}@/g, `$1${REDACTED}@`)
    .replace(/([?&;#])([\w.%[\]-]{1,64})=[^\s&;#"]+/g, (pair, lead: string, name: string) =>
      isSecretName(name) ? `${lead}${name}=${REDACTED}` : pair,
    )
    .replace(INNER_PAIR, (pair, lead: string, name: string) => (isSecretName(name) ? lead + REDACTED : pair));
}
