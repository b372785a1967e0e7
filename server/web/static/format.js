// Slugs, numbers and names as the pages write them.

/**
 * Returns E1-P001-WI000012 as WI-12.
 * @param {string} slug
 */
export const shortSlug = (slug) => slug.replace(/^(?:.*-)?([A-Z]+)0*(\d+)$/, "$1-$2");

/** @param {number} n */
export const formatCount = (n) => n.toLocaleString("en");

/**
 * Returns a number with its noun: "1 item", "1,200 items".
 * @param {number} n
 * @param {string} noun
 */
export const counted = (n, noun) => `${formatCount(n)} ${noun}${n === 1 ? "" : "s"}`;

/**
 * Returns the first few of an edit's fields as words: "due date, priority".
 * @param {{field: string}[]} fields
 */
export function fieldWords(fields) {
  const words = fields.map(({ field }) => field.replace(/Id(s?)$/, "$1").replace(/[A-Z]/g, " $&").toLowerCase());
  return [...new Set(words)].slice(0, 3).join(", ");
}
