import { invalidOption } from '../../options/check.js';

/** What the libraries whose objects drop unknown fields say of them. Standard Schema itself says nothing. */
interface ObjectSchema {
  // zod 4
  def?: { shape?: object; catchall?: unknown };
  // zod 3
  _def?: { shape?: () => object; unknownKeys?: string; catchall?: { _def: { typeName: string } } };
  // valibot
  type?: string;
  entries?: object;
  pipe?: unknown;
}

/** The fields of an object schema, if what it gives can have no others. */
function closedShapeOf({ def, _def, type, entries, pipe }: ObjectSchema): object | undefined {
  if (def) return def.catchall ? undefined : def.shape;
  if (_def?.catchall?._def.typeName === 'ZodNever' && _def.unknownKeys !== 'passthrough')
    return _def.shape?.();
  return (type === 'object' || type === 'strict_object') && !pipe ? entries : undefined;
}

/** Throws for a field that an object schema cannot have, since a misspelt one would quietly match nothing. */
export function checkFields(
  owner: string,
  schema: object,
  options: Record<string, readonly unknown[] | undefined>,
): void {
  const shape = closedShapeOf(schema);
  if (!shape) return;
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
