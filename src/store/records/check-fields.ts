import type { ZodObject, ZodType } from 'zod';
import { invalidOption } from '../../options/check.js';

/** Throws for a field that an object schema cannot have, since a misspelt one would quietly match nothing. */
export function checkFields(
  owner: string,
  schema: ZodType,
  options: Record<string, readonly unknown[] | undefined>,
): void {
  const { shape, catchall } = schema.def as Partial<ZodObject['def']>;
  if (!shape || catchall) return;
  const known = Object.keys(shape);
  for (const [option, fields = []] of Object.entries(options)) {
    for (const field of fields) {
      if (typeof field !== 'string' || /^\$(?:firstSeen|lastScraped|lastChanged)$/.test(field)) continue;
      if (!known.includes(field.replace(/\..*/s, '')))
        throw invalidOption(
          owner,
          option,
          `names "${field}", but the schema's fields are ${known.join(', ')}`,
        );
    }
  }
}
