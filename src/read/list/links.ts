// Where the links of a record lead.

/** Links other than those to a place on their own page. */
export const PAGE_LINK = 'a[href]:not([href^="#"])';

/** Whether an `href` is neither empty, a place on its own page nor a script. */
export const leadsAway = (href = ''): boolean => /^(?!javascript:)[^#]/.test(href);

/** What the links to pages of one kind have in common: all but their last name and their numbers. */
export const linkForm = (href = ''): string => href.replace(/(?<=\w\/)[^/?]+\/?$|\d+/g, '');
