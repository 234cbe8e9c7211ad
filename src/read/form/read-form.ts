import type { HtmlNode } from '../../markup/nodes.js';
import { is } from '../../options/rules.js';
import { checkNode } from '../check-node.js';
import { optionsOf } from '../reader-options.js';
import {
  fieldsByName,
  formsIn,
  has,
  isSubmit,
  labelsIn,
  type Control,
  type Field,
  type FormOption,
} from './controls.js';
import { destinationOf, type Destination } from './destination.js';

/** The controls of one name. */
export interface FormField {
  name: string;
  /** An input's type, `select` or `textarea`. */
  type: string;
  /** Its label, `aria-label` or placeholder. */
  label?: string;
  /** Its initial values: none for an unticked box, several for a multiple choice. */
  values: string[];
  /** What a select, checkboxes or radio buttons offer. */
  options?: FormOption[];
  required: boolean;
  disabled: boolean;
}

/** A form as a page offers it. */
export interface Form extends Destination {
  fields: FormField[];
  /** Its submit buttons. The first is the one that Enter presses. */
  buttons: { name?: string; value: string; label: string }[];
}

/**
 * Describes the first form at, in or around a node, or the one that the selector `form` names.
 *
 * @example
 * const form = readForm(document, { form: '#search' });
 * form?.fields.map(({ name, required }) => (required ? `${name}*` : name)); // ['q*', 'sort']
 */
export function readForm(node: HtmlNode, options?: { form?: string } | number): Form | undefined {
  checkNode('readForm', node);
  const [form] = formsIn(node, optionsOf('readForm', options, { form: is.text }).form);
  if (!form) return undefined;
  const labelOf = labelsIn(form.element);

  function toField([name, controls]: [string, Field]): FormField {
    // A hidden twin only carries the value of an unticked box.
    const { type, element } = controls.find((each) => each.type !== 'hidden') ?? controls[0];
    const offered = controls.flatMap(({ options = [], element }) =>
      options.map((option) => ({ ...option, label: option.label || labelOf(element) })),
    );
    const label = offered.length > 1 && type !== 'select' ? '' : labelOf(element);
    return {
      name,
      type,
      ...(label && { label }),
      values: controls.flatMap(valuesOf),
      ...(controls.some((each) => each.options) && { options: offered }),
      required: controls.some((each) => has(each.element, 'required')),
      disabled: controls.every((each) => each.disabled),
    };
  }

  return {
    ...destinationOf(form.element),
    fields: [...fieldsByName(form)].map(toField),
    buttons: form.controls.filter(isSubmit).map(({ name, value, element }) => ({
      ...(name && { name }),
      value,
      label: element.text() || (element.attr('alt') ?? value),
    })),
  };
}

function valuesOf({ type, value, options }: Control): string[] {
  if (options) return options.filter(({ selected }) => selected).map((option) => option.value);
  return type === 'file' ? [] : [value];
}
