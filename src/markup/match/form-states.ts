// css-select's own definitions of these pseudo-classes differ from those of browsers.
const inputOf = (types: string): string =>
  `input:is(${types.replace(/\S+/g, '[type=$& i]').replaceAll('] [', '], [')})`;

const NEVER_REQUIRED = inputOf('hidden range color submit image reset button');
const NO_TEXT = `${NEVER_REQUIRED}, ${inputOf('checkbox radio file')}`;
const REQUIRED = `:is(input, select, textarea)[required]:not(${NEVER_REQUIRED})`;
const EDITABLE = ':is([contenteditable=""], [contenteditable=true i], [contenteditable=plaintext-only i])';
const LOCKED = '[contenteditable=false i]';
const READ_WRITE =
  `:is(input, textarea):not(${NO_TEXT}, [readonly], :disabled, fieldset[disabled] *), ` +
  `:is(${EDITABLE}, ${EDITABLE} :not(${LOCKED}, ${LOCKED} *)):not(input, textarea)`;

/** The selectors that the form states stand for. */
export const FORM_STATES: ReadonlyMap<string, string> = new Map([
  ['required', REQUIRED],
  ['optional', `:is(input, select, textarea, button):not(${REQUIRED})`],
  ['read-write', READ_WRITE],
  ['read-only', `:not(${READ_WRITE})`],
]);
