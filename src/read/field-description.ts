/** A field as plain data, which `toFields` turns into the field itself and into code. */
export interface FieldDescription {
  readonly name: string;
  /** The field function that reads it; `own-text` is `ownText`. */
  readonly type: 'text' | 'own-text' | 'link' | 'image' | 'price' | 'number' | 'date';
  /** Absent if it reads the node itself. With `label`, it narrows the search for the label. */
  readonly selector?: string;
  /** The label that the value belongs to. */
  readonly label?: string;
  /** The attribute that holds the value, for the types `text` and `link`. */
  readonly attribute?: string;
  /** The source of a regular expression whose first group is the value, for the type `text`. */
  readonly pattern?: string;
  /** `optional` gives `undefined` where it is missing, and `list` reads every match. Default: `required`. */
  readonly presence?: 'required' | 'optional' | 'list';
}
