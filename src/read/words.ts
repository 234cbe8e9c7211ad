/** A pattern for any of these words, each whole unless it ends in `*`. */
export const words = (list: string): string =>
  `(?<![a-zà-žа-я])(?:${list.replaceAll('.', '\\.').replaceAll('*', '\\p{L}{0,12}')})(?![a-zà-žа-я])`;
