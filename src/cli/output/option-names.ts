/** The library's messages name its options. Here they are in the command's words. */
const FLAGS: [RegExp, string][] = [
  [/set robots: ['"]ignore['"]/, 'give --ignore-robots'],
  [/set privateAddresses: ['"]allow['"]/, 'give --allow-private'],
  [/raise timeout\.\w+Ms/, 'raise --timeout'],
  [/raise maxBodyBytes, or stream it/, 'raise --max-mb'],
  [/set the "locale" option/, 'give --locale'],
  [/set tls\.ca, and for mutual TLS tls\.clientCertificates/, 'name its certificate in NODE_EXTRA_CA_CERTS'],
  [/; use parseJson$/, '; the command reads HTML, feeds and sitemaps'],
  [/; (?:on a first run, pass optional: true|set "otherDomains" to keep them)$/, ''],
  [/\b\w+: option "headers\.([^"]*)"/, '--header $1'],
  [/\b\w+: option "userAgent"/, '--user-agent'],
  [/\b\w+: option "timeZone"/, '--time-zone'],
  [/cookies\.set: option "(\w+)"/, 'the $1 of --cookie'],
  [/\b\w+: option "(proxy|locale|currency|include|exclude)[^"]*"/, '--$1'],
  [/must be a RegExp, or a glob/, 'must be a glob'],
  [/(?:, or (?:an|a non-empty) array)?, but is a string that does not fit$/, ''],
  [/^(?:csvFile|jsonFile|jsonLinesFile): /, ''],
  [/readProduct (finds|sees)/, '"rxscrape read product" $1'],
];

export const withFlagNames = (message: string): string =>
  FLAGS.reduce((text, [option, flag]) => text.replace(option, flag), message);
