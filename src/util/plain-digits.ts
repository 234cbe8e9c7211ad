const PLAIN: Record<string, string> = {
  '−': '-',
  '‐': '-',
  '‑': '-',
  '’': "'",
  '‘': "'",
  ʼ: "'",
  '´': "'",
  '٬': "'",
  '،': ',',
};

/** Text with ASCII digits and signs and single spaces, and without marks of writing direction. */
export function plainDigits(text: string): string {
  return text
    .replace(/\p{Cf}/gu, '')
    .replace(/\s+/g, ' ')
    .replace(/[\uff01-\uff5e\uffe0-\uffe6\ufe69]/g, (wide) => wide.normalize('NFKC'))
    .replace(/[−‐‑’‘ʼ´٬،]/g, (sign) => PLAIN[sign] ?? sign)
    .replace(/[^\P{Nd}0-9]/gu, digitValue)
    .trim();
}

// Unicode keeps each script's digits in a run from zero to nine.
function digitValue(digit: string): string {
  const code = digit.codePointAt(0) ?? 0;
  let zero = code;
  while (/\p{Nd}/u.test(String.fromCodePoint(zero - 1))) zero--;
  return String((code - zero) % 10);
}
